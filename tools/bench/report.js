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
const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);

/** The best median of a contestant's set-ups. */
export function best(results, contestant) {
  const own = results.filter((result) => result.contestant === contestant);
  return own.length === 0 ? undefined : Math.max(...own.map(({ median }) => median));
}

export const lead = (results) => best(results, 'millrace') / best(results, 'pino');

export function markdown({ rounds, races, features, spool, holding = [], start, pause, memory, scale = [] }) {
  const rateRow = ({ title, results }) => [
    title,
    `${lead(results).toFixed(2)}×`,
    ...Object.keys(NAMES).map((name) => (best(results, name) ? thousands(best(results, name)) : '')),
  ];
  const shares = ([file, ...others] = []) =>
    others.map(({ label, median }) => [label, `${Math.round((median / file.median) * 100)}% of File's rate`]);
  const [first, last] = [memory?.[0], memory?.at(-1)];
  const rest = [
    ...shares(features),
    ...shares(spool),
    ...holding
      .slice(1)
      .map(({ label, median }) => [
        `An event held by FingersCrossed, and one ${label}`,
        `${Math.round(1e9 / holding[0].median)} and ${Math.round(1e9 / median)} ns`,
      ]),
    start && [
      'Start to first line',
      start.map(({ contestant, median }) => `${NAMES[contestant]} ${median.toFixed(1)} ms`).join(', '),
    ],
    pause && [
      'Longest log call',
      `${pause[1].median.toFixed(1)} ms with rolls, ${pause[0].median.toFixed(1)} ms with File`,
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
  ].filter(Boolean);
  return [
    `Node ${process.versions.node} on ${os.availableParallelism()} cores of ${os.cpus()[0].model.trim()}, ${os.type()}. Thousands of events a second; medians of ${rounds} rounds.`,
    races.length > 0 && table(['Work', 'Against pino', ...Object.values(NAMES)], races.map(rateRow)),
    rest.length > 0 && table(['Measure', 'Result'], rest),
  ]
    .filter(Boolean)
    .join('\n\n');
}
