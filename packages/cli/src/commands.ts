import type { parseArgs } from 'node:util';
import { Fleet } from '@millrace/control/internal';
import { check } from './check.js';
import { convert } from './convert.js';
import { explain } from './explain/explain.js';
import { UsageError, type Outcome } from './outcome.js';
import { level } from './running/level.js';
import { ps } from './running/ps.js';
import { roll } from './running/roll.js';
import { tail } from './running/tail.js';
import { ui } from './running/ui.js';
import { search } from './search/search.js';

export const HELP: string = `Usage: millrace <command> [options]

Configuration files
  check FILE...                    Show every problem. Exits with 1 if one is an error.
  explain FILE [LOGGER]            Show the loggers, where their events go, and when files roll.
  convert FILE --to xml|json|yaml  Write the same configuration in another format, to stdout.

Log files and their archives
  search [QUERY]... [--level LEVEL] [--logger LOGGER] [--where FIELD=VALUE]...
                                   Show the events that match, in the order of time.
  --since TIME, --until TIME       Such as 2d, 14:30, 2030-01-31 or 2030-01-31T14:30:00Z.
  --config FILE                    Read the files of this configuration, not of the one found here.
  --file GLOB                      Read these files instead. It may be given again.

Your running processes, if they were started with MILLRACE_CONTROL=1
  ps                               List them, with their configuration and health.
  level [LOGGER]                   Show the loggers and their levels.
  level LOGGER LEVEL [--for 10m]   Set a level, which lasts through reloads. "reset" takes it back.
  tail [LOGGER] [QUERY]... [--level LEVEL] [--where FIELD=VALUE]...
                                   Show events as they are logged.
  roll [APPENDER]...               Roll the rolling files now.
  ui [--port PORT]                 Serve all this as a page, on localhost.
  --pid PID                        Speak to this process alone.

  --json     Answer in JSON.
  --help     Show this.
  --version  Show the version.

For check and explain, "base.xml,site.yaml" stands for several files merged. No log file is opened.
`;

export const OPTIONS = {
  to: { type: 'string' },
  pid: { type: 'string', multiple: true },
  for: { type: 'string' },
  level: { type: 'string' },
  logger: { type: 'string' },
  where: { type: 'string', multiple: true },
  since: { type: 'string' },
  until: { type: 'string' },
  config: { type: 'string' },
  file: { type: 'string', multiple: true },
  port: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

export type Flags = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

export interface Command {
  readonly needsFile?: boolean;
  /** How many words it takes after its name. */
  readonly most: number;
  /** Those that it takes beside `--json`. */
  readonly flags?: readonly string[];
  run(words: string[], flags: Flags): Outcome | Promise<Outcome>;
}

function fleetOf({ pid = [] }: Flags): Fleet {
  const pids = pid.flatMap((list) => list.split(','));
  const wrong = pids.find((each) => !/^\d+$/.test(each));
  if (wrong !== undefined) throw new UsageError(`"${wrong}" is not a pid.`);
  return new Fleet(pids.map(Number));
}

export const COMMANDS: ReadonlyMap<string, Command> = new Map<string, Command>([
  ['check', { needsFile: true, most: Infinity, run: (files) => check(files) }],
  ['explain', { needsFile: true, most: 2, run: ([file, logger]) => explain(file!, logger) }],
  ['convert', { needsFile: true, most: 1, flags: ['to'], run: ([file], { to }) => convert(file!, to) }],
  ['search', { most: Infinity, flags: ['level', 'logger', 'where', 'since', 'until', 'config', 'file'], run: search }],
  ['ps', { most: 0, flags: ['pid'], run: (_, flags) => ps(fleetOf(flags)) }],
  ['level', { most: 2, flags: ['pid', 'for'], run: (words, flags) => level(fleetOf(flags), words, flags.for) }],
  [
    'tail',
    {
      most: Infinity,
      flags: ['pid', 'level', 'logger', 'where'],
      run: (words, flags) => tail(fleetOf(flags), words, flags),
    },
  ],
  ['roll', { most: Infinity, flags: ['pid'], run: (names, flags) => roll(fleetOf(flags), names) }],
  ['ui', { most: 0, flags: ['pid', 'port'], run: (_, flags) => ui(fleetOf(flags), flags.port) }],
]);
