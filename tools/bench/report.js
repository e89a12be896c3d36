import fs from 'node:fs';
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

/** The rows for start-up, each with its contestant as Millrace. */
const startUps = (start = []) =>
  [
    ['json', 'Importing `millrace`, `configure`, and a first JSON line'],
    ['millrace', 'Importing `millrace`, reading `log4j2.xml`, and a first line'],
  ].flatMap(([name, title]) => {
    const [floor, ours, pino] = ['floor', name, 'pino'].map((each) => start.find((one) => one.contestant === each));
    return ours ? { title, results: [floor, { ...ours, contestant: 'millrace' }, pino] } : [];
  });

/** The median and the worst of the kinds of the mix. */
function summaryOf(mix) {
  const all = mix.map(({ results }) => lead(results)).sort((a, b) => a - b);
  return { median: (all[(all.length - 1) >> 1] + all[all.length >> 1]) / 2, worst: all[0] };
}

/** For the chart: how many times as fast as pino Millrace is. */
export const leads = ({ servers, mix, start }) => [
  ...servers.map(({ title, results }) => ({ title, lead: saving(results) })),
  ...mix.map(({ title, results }) => ({ title, lead: lead(results) })),
  { title: 'Start-up', lead: saving(startUps(start)[0].results) },
];

/** A cloud's processors of several generations have one name. */
function processor() {
  const info = fs.readFileSync('/proc/cpuinfo', 'utf8');
  const [family, model] = [/^cpu family\s*: (.*)/m, /^model\s*: (.*)/m].map((line) => line.exec(info)?.[1]);
  return os.cpus()[0].model.trim() + (family ? ` (family ${family}, model ${model})` : '');
}

export function markdown({
  rounds,
  servers,
  mix,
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
    ...startUps(start).map((startUp) => costRow(startUp, 'ms')),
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
    `Node ${process.versions.node} on ${os.availableParallelism()} cores of ${processor()}, ${os.type()}. ${rounds} rounds.`,
    costs.length > 0 &&
      table(['Cost of logging', 'Against pino', 'All rounds', 'Millrace adds', 'pino adds', 'Without logging'], costs),
    mix.length > 0 &&
      table(
        ['The mix, in thousands of events a second', 'Against pino', 'All rounds', 'Millrace', 'pino'],
        [
          ...Object.entries(summaryOf(mix)).map(([name, each]) => [
            `**The ${name}**`,
            `**${each.toFixed(2)}×**`,
            '',
            '',
            '',
          ]),
          ...mix.map((kind) => rateRow(kind).slice(0, 5)),
        ],
      ),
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
