import { parseArgs } from 'node:util';
import { didYouMean, errorCode, messageOf, problemsOf } from '@millrace/core/spi';
import manifest from '../package.json' with { type: 'json' };
import { check } from './check.js';
import { convert } from './convert.js';
import { explain } from './explain/explain.js';
import { UsageError, type Outcome } from './outcome.js';
import { problemJson, showProblems } from './problems.js';

const HELP = `Usage: millrace <command> [options]

  check FILE...                    Show every problem. Exits with 1 if one is an error.
  explain FILE [LOGGER]            Show the loggers, where their events go, and when files roll.
  convert FILE --to xml|json|yaml  Write the same configuration in another format, to stdout.

  --json     Answer in JSON.
  --help     Show this.
  --version  Show the version.

For check and explain, "base.xml,site.yaml" stands for several files merged. No log file is opened.
`;

const OPTIONS = {
  to: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

/** Runs the `millrace` command, and returns its exit code: 1 for a bad configuration, 2 for a bad command line. */
export function main(args: string[]): number {
  // A reader such as `head` may leave early.
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') throw error;
  });
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    const { text, json, problems = [], isFailure } = outcomeOf(positionals, values);
    if (values.json) {
      process.stdout.write(
        `${JSON.stringify(problems.length > 0 ? { ...json, problems: problems.map(problemJson) } : json, undefined, 2)}\n`,
      );
    } else {
      process.stderr.write(showProblems(problems));
      process.stdout.write(text);
    }
    return isFailure ? 1 : 0;
  } catch (error) {
    if (!(error instanceof UsageError) && !errorCode(error)?.startsWith('ERR_PARSE_ARGS')) throw error;
    process.stderr.write(`millrace: ${messageOf(error)}\n\n${HELP}`);
    return 2;
  }
}

function outcomeOf(
  [command = '', ...files]: string[],
  { help, version, to }: { help?: boolean; version?: boolean; to?: string },
): Outcome {
  if (help || command === 'help') return { text: HELP, json: { help: HELP }, isFailure: false };
  if (version) return { text: `${manifest.version}\n`, json: { version: manifest.version }, isFailure: false };
  const [file = '', logger] = files;
  const commands = new Map([
    ['check', { most: Infinity, run: () => check(files) }],
    ['explain', { most: 2, run: () => explain(file, logger) }],
    ['convert', { most: 1, run: () => convert(file, to) }],
  ]);
  const chosen = commands.get(command);
  if (!chosen)
    throw new UsageError(
      command ? `There is no command "${command}".${didYouMean(command, commands.keys())}` : 'Name a command.',
    );
  if (files.length === 0) throw new UsageError(`${command} needs a file.`);
  if (files.length > chosen.most) throw new UsageError(`${command} has no use for "${files[chosen.most]}".`);
  if (to !== undefined && command !== 'convert') throw new UsageError('--to is for convert.');
  try {
    return chosen.run();
  } catch (error) {
    if (error instanceof UsageError) throw error;
    return { text: '', json: {}, problems: problemsOf(error), isFailure: true };
  }
}
