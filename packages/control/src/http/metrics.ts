import type { FleetStatus, ProcessStatus } from '../protocol/documents.js';

type Samples = (status: ProcessStatus) => Iterable<readonly [label: string, value: number]>;

/** Appenders of one name, as the routes of a Routing are, make one series. */
const byAppender =
  (figure: 'waiting' | 'isFailing'): Samples =>
  ({ appenders }) =>
    appenders.reduce(
      (sums, each) => sums.set(each.name, (sums.get(each.name) ?? 0) + Number(each[figure])),
      new Map<string, number>(),
    );

const METRICS: readonly (readonly [name: string, label: string, help: string, samples: Samples])[] = [
  ['millrace_events_total', 'level', 'Events that were logged.', ({ totals }) => Object.entries(totals?.events ?? {})],
  [
    'millrace_dropped_total',
    'appender',
    'Events that were dropped.',
    ({ totals }) => Object.entries(totals?.dropped ?? {}),
  ],
  ['millrace_waiting', 'appender', 'Events that have yet to be handed over.', byAppender('waiting')],
  ['millrace_failing', 'appender', 'Appenders that cannot deliver at present.', byAppender('isFailing')],
];

/** In Prometheus's text format. Of several processes, each has series of its own. */
export function metricsOf(status: ProcessStatus | FleetStatus): string {
  const processes = 'processes' in status ? status.processes : [status];
  const whose = ({ pid, threadId }: ProcessStatus): string =>
    'processes' in status ? `,pid="${pid}",thread="${threadId}"` : '';
  const lines = METRICS.flatMap(([name, label, help, samples]) => [
    `# HELP ${name} ${help}`,
    `# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
    ...processes.flatMap((each) =>
      [...samples(each)].map(([text, value]) => `${name}{${label}="${escaped(text)}"${whose(each)}} ${value}`),
    ),
  ]);
  return `${lines.join('\n')}\n`;
}

function escaped(text: string): string {
  return text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
}
