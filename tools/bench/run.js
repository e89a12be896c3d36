// Usage: run.js [--rounds N] [--only contestant,…] [--docs] [race…]. With --docs, the figures go into docs/benchmark.md.
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { format } from 'prettier';
import { chart } from './chart.js';
import { heat } from './heat.js';
import { KINDS } from './mix.js';
import { mixHeat } from './mix-race.js';
import { BRIDGES, FEATURES, FILE_AND_ROLLING, HOLDING, LIBRARY, MIX_ENTRIES, RACES, SERVERS, SPOOL } from './races.js';
import { lead, leads, markdown, saving } from './report.js';
import { scale } from './scale.js';
import { searchRace } from './search.js';
import { serve } from './serving.js';
import { startUp } from './start-up.js';
import { bestOf, middleRound, runLap } from './track.js';

const options = { rounds: { type: 'string', default: '5' }, only: { type: 'string' }, docs: { type: 'boolean' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const ids = [
  ...[...SERVERS, ...RACES, ...BRIDGES].map(({ id }) => id),
  'mix',
  ...Object.keys(KINDS).map((kind) => `mix-${kind}`),
  'features',
  'library',
  'rolling',
  'spool',
  'holding',
  'start',
  'pause',
  'memory',
  'scale',
  'search',
];
if (positionals.some((id) => !ids.includes(id))) throw new Error(`The races are: ${ids.join(', ')}.`);
if (values.docs && (positionals.length > 0 || values.only))
  throw new Error('--docs needs every race and every contestant.');
const wants = (id) => positionals.length === 0 || positionals.includes(id);
const rounds = Number(values.rounds);
const figures = { rounds, servers: [], mix: [], races: [], bridges: [] };

/** Without pino, a race compares its second entry with its first. */
async function rates(race, leadOf = ([first, second]) => second.best / first.best) {
  console.error(`${race.title}…`);
  const entries = race.entries.filter(({ contestant }) => values.only?.includes(contestant) ?? true);
  return middleRound(entries, rounds, () => heat(race, entries), leadOf);
}

for (const race of SERVERS.filter(({ id }) => wants(id))) {
  console.error(`${race.title}…`);
  figures.servers.push({ title: race.title, ...(await middleRound(race.entries, rounds, () => serve(race), saving)) });
}
for (const [kind, [title]] of Object.entries(KINDS).filter(([name]) => wants('mix') || wants(`mix-${name}`))) {
  console.error(`${title}…`);
  figures.mix.push({ title, ...(await middleRound(MIX_ENTRIES, rounds, () => mixHeat(kind, MIX_ENTRIES), lead)) });
}
for (const race of RACES) if (wants(race.id)) figures.races.push({ title: race.title, ...(await rates(race, lead)) });
for (const race of BRIDGES) if (wants(race.id)) figures.bridges.push({ ...race, ...(await rates(race)) });
if (wants('features')) figures.features = (await rates(FEATURES)).results;
if (wants('library')) figures.library = (await rates(LIBRARY)).results;
if (wants('rolling')) {
  figures.rolling = [];
  for (const entry of FILE_AND_ROLLING) {
    const laps = [];
    while (laps.length < rounds) laps.push((await runLap({ ...FEATURES, count: 1e7, measure: 'cpu' }, entry)).cpu);
    figures.rolling.push(laps.sort((a, b) => a.main - b.main)[0]);
  }
}
if (wants('spool'))
  figures.spool = await bestOf(SPOOL.entries, rounds, async (entry) => (await runLap(SPOOL, entry)).rate, Math.max);
if (wants('holding')) figures.holding = (await rates(HOLDING)).results;
if (wants('start')) figures.start = await startUp(rounds * 4 + 1);
if (wants('pause')) {
  const race = { ...FEATURES, count: 2e6, measure: 'pause' };
  figures.pause = await bestOf(FILE_AND_ROLLING, rounds, async (entry) => (await runLap(race, entry)).pause);
}
if (wants('memory'))
  figures.memory = (await runLap({ ...FEATURES, count: 1e7, measure: 'memory' }, FILE_AND_ROLLING[1])).memory;

if (wants('scale')) figures.scale = await scale(3);
// In the docs its figures have a table of their own.
if (wants('search') && !values.docs) figures.search = await searchRace(rounds);

const text = await format(markdown(figures), { parser: 'markdown' });
console.log(text);

if (values.docs) {
  const major = process.versions.node.split('.')[0];
  const page = new URL('../../docs/benchmark.md', import.meta.url);
  const section = new RegExp(`(?<=<!-- Node ${major} -->\n)[^]*?(?=<!-- end -->)`);
  const before = fs.readFileSync(page, 'utf8');
  if (!section.test(before)) throw new Error(`docs/benchmark.md has no place for Node ${major}.`);
  fs.writeFileSync(
    page,
    before.replace(section, () => `\n${text}\n`),
  );
  if (major === '24') fs.writeFileSync(new URL('benchmark.svg', page), chart(leads(figures)));
}
