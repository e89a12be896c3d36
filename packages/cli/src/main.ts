import { HttpError } from '@millrace/control/internal';
import { didYouMean, errorCode, messageOf, oneLine, problemsOf } from '@millrace/core/spi';
import manifest from '../package.json' with { type: 'json' };
import { COMMANDS, HELP, OPTIONS, type Flags } from './commands.js';
import { BadValue, harmless, UsageError, type Outcome } from './outcome.js';
import { problemJson, showProblems } from './problems.js';

const { parseArgs } = process.getBuiltinModule('node:util');

/**
 * Runs the `millrace` command, and returns its exit code: 1 for a failure, 2 for a bad command line. A command that
 * searches or speaks to processes ends later, and sets `process.exitCode` itself.
 */
export function main(args: string[]): number {
  // A reader such as `head` may leave early.
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') throw error;
  });
  // A shell in a container has the variable too, and the command is not one of the processes.
  process.env.MILLRACE_CONTROL &&= '0';
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    const outcome = outcomeOf(positionals, values);
    if (!(outcome instanceof Promise)) return print(outcome, values);
    void outcome
      .catch(failureOf)
      .then((late) => print(late, values), explainUsage)
      .then((code) => (process.exitCode = code));
    return 0;
  } catch (error) {
    return explainUsage(error);
  }
}

function outcomeOf([name = '', ...words]: string[], flags: Flags): Outcome | Promise<Outcome> {
  if (flags.help || name === 'help') return { text: HELP, json: { help: HELP }, isFailure: false };
  if (flags.version) return { text: `${manifest.version}\n`, json: { version: manifest.version }, isFailure: false };
  const command = COMMANDS.get(name);
  if (!command)
    throw new UsageError(
      name ? `There is no command "${name}".${didYouMean(name, COMMANDS.keys())}` : 'Name a command.',
    );
  if (command.needsFile && words.length === 0) throw new UsageError(`${name} needs a file.`);
  if (words.length > command.most) throw new UsageError(`${name} has no use for "${words[command.most]}".`);
  for (const flag of Object.keys(flags).filter((each) => each !== 'json' && !command.flags?.includes(each))) {
    const takers = [...COMMANDS].flatMap(([other, { flags }]) => (flags?.includes(flag) ? other : []));
    throw new UsageError(`--${flag} is for ${takers.join(', ')}.`);
  }
  try {
    return command.run(words, flags);
  } catch (error) {
    if (error instanceof UsageError) throw error;
    return { text: '', json: {}, problems: problemsOf(error), isFailure: true };
  }
}

function failureOf(error: unknown): Outcome {
  if (error instanceof UsageError) throw error;
  if (error instanceof HttpError && error.status === 400) throw new BadValue(error.message);
  return { text: '', json: { error: messageOf(error) }, complaints: [messageOf(error)], isFailure: true };
}

function print({ text, json, problems = [], complaints = [], isFailure }: Outcome, flags: Flags): number {
  if (!flags.json) {
    process.stderr.write(showProblems(problems));
    process.stdout.write(text);
  } else if (json) {
    const all = problems.length > 0 ? { ...json, problems: problems.map(problemJson) } : json;
    process.stdout.write(`${harmless(JSON.stringify(all, undefined, 2))}\n`);
  }
  for (const complaint of complaints) process.stderr.write(`millrace: ${oneLine(complaint)}\n`);
  return isFailure ? 1 : 0;
}

function explainUsage(error: unknown): number {
  if (!(error instanceof UsageError) && !errorCode(error)?.startsWith('ERR_PARSE_ARGS')) throw error;
  process.stderr.write(
    `millrace: ${oneLine(messageOf(error).replaceAll('\n', ' '))}\n${error instanceof BadValue ? '' : `\n${HELP}`}`,
  );
  return 2;
}
