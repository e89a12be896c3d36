import os from 'node:os';

const NAMES = {
  millrace: 'Millrace',
  pino: 'pino',
  logtape: 'LogTape',
  winston: 'winston',
  log4js: 'log4js',
  floor: 'By hand',
};

const row = (cells) => `| ${cells.join(' | ')} |`;
const table = (head, rows) => [head, head.map((_, index) => (index ? '--:' : '---')), ...rows].map(row).join('\n');
const thousands = (rate) => Math.round(rate / 1000).toLocaleString('en');
const span = (range) => range?.map((each) => each.toFixed(2)).join(' to ') ?? '';
const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);

/** The best of a contestant's set-ups. */
function best(results, contestant, pick = Math.max) {
  const own = results.filter((result) => result.contestant === contestant);
  return own.length === 0 ? undefined : pick(...own.map((result) => result.best));
}

export const lead = (results) => best(results, 'millrace') / best(results, 'pino');

/** For races in which less is better: what a contestant adds to the first entry, which does not log. */
const added = (results, contestant) => best(results, contestant, Math.min) - results[0].best;
export const saving = (results) => added(results, 'pino') / added(results, 'millrace');

const START = 'Importing `millrace`, reading `log4j2.xml`, and a first line';

/** For each race against pino, how many times as fast Millrace is. */
export const leads = ({ servers, races, start }) => [
  ...servers.map(({ title, results }) => ({ title, lead: saving(results) })),
  ...races.map(({ title, results }) => ({ title, lead: lead(results) })),
  { title: 'Start-up', lead: saving(start) },
];

export function markdown({
  rounds,
  servers,
  races,
  bridges,
  search: searches = [],
  features,
  library = [],
  rolling,
  spool,
  holding = [],
  start,
  pause,
  memory,
  scale = [],
}) {
  const rateRow = ({ title, results, range }) => [
    title,
    `${lead(results).toFixed(2)}×`,
    span(range),
    ...Object.keys(NAMES).map((name) => (best(results, name) ? thousands(best(results, name)) : '')),
  ];
  const costRow = ({ title, results, range }, unit) => [
    title,
    `${saving(results).toFixed(2)}×`,
    span(range),
    ...[added(results, 'millrace'), added(results, 'pino'), results[0].best].map(
      (cost) => `${cost.toFixed(1)} ${unit}`,
    ),
  ];
  const costs = [
    ...servers.map((server) => costRow(server, 'µs')),
    ...(start ? [costRow({ title: START, results: start }, 'ms')] : []),
  ];
  const shares = ([file, ...others] = []) =>
    others.map(({ label, best }) => [label, `${Math.round((best / file.best) * 100)}% of File's rate`]);
  const [first, last] = [memory?.[0], memory?.at(-1)];
  const rest = [
    ...bridges.map(({ title, say, results: [other, ours] }) => [title, say(ours.best / other.best)]),
    ...library.map(({ label, best }) => [label, `${(1e9 / best).toFixed(1)} ns`]),
    ...shares(features),
    ...shares(spool),
    ...holding
      .slice(1)
      .map(({ label, best }) => [
        `An event held by FingersCrossed, and one ${label}`,
        `${Math.round(1e9 / holding[0].best)} and ${Math.round(1e9 / best)} ns`,
      ]),
    start && ['What start-up takes with `core` and `config-xml` alone', `${added(start, 'core').toFixed(1)} ms`],
    rolling && [
      "The main thread's CPU for an event",
      `${Math.round(rolling[1].main)} ns with rolls, ${Math.round(rolling[0].main)} ns with File`,
    ],
    rolling && [
      "Other threads' CPU for an event, mostly gzip's",
      `${Math.round(rolling[1].others)} ns with rolls, ${Math.round(rolling[0].others)} ns with File`,
    ],
    pause && [
      'Longest log call',
      `${pause[1].best.toFixed(1)} ms with rolls, ${pause[0].best.toFixed(1)} ms with File`,
    ],
    memory && [
      'Heap after 1 and 10 million events',
      `${megabytes(first.heapUsed)} and ${megabytes(last.heapUsed)} MiB`,
    ],
    memory && ['Resident size at those points', `${megabytes(first.rss)} and ${megabytes(last.rss)} MiB`],
    ...scale.map(({ format, small, large }) => [
      `Reading 1,000 and 10,000 loggers: ${format}`,
      `${Math.round(small.ms)} and ${Math.round(large.ms)} ms, ${megabytes(small.heap)} and ${megabytes(large.heap)} MiB`,
    ]),
    ...searches.map(({ layout, search, zgrep, peak }) => [
      `A rare value in 500 MB of ${layout}: \`millrace search\` and \`zgrep -F\``,
      `${search.toFixed(2)} and ${zgrep.toFixed(2)} s; at most ${megabytes(peak)} MiB`,
    ]),
  ].filter(Boolean);
  return [
    `Node ${process.versions.node} on ${os.availableParallelism()} cores of ${os.cpus()[0].model.trim()}, ${os.type()}. ${rounds} rounds.`,
    costs.length > 0 &&
      table(['Cost of logging', 'Against pino', 'All rounds', 'Millrace adds', 'pino adds', 'Without logging'], costs),
    races.length > 0 &&
      table(
        ['Thousands of events a second', 'Against pino', 'All rounds', ...Object.values(NAMES)],
        races.map(rateRow),
      ),
    rest.length > 0 && table(['Measure', 'Result'], rest),
  ]
    .filter(Boolean)
    .join('\n\n');
}
