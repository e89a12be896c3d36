import { mergeTails, queryOfArguments, type Fleet, type TailLine } from '@millrace/control/internal';
import { oneLine } from '@millrace/core/spi';
import { harmless, type Outcome } from '../outcome.js';

interface TailOptions {
  readonly level?: string | undefined;
  readonly logger?: string | undefined;
  readonly where?: readonly string[] | undefined;
  readonly json?: boolean | undefined;
}

/** `millrace tail`. Each process lays out its own lines, as its default console would. */
export async function tail(
  fleet: Fleet,
  [...words]: readonly string[],
  { level = '', logger, where = [], json }: TailOptions,
): Promise<Outcome> {
  // The first word is the logger, unless it can only be a part of a query.
  logger ??= /["=]/.test(words[0] ?? '=') ? '' : words.shift()!;
  const { stdout, stderr, env } = process;
  const style = !stdout.isTTY ? 'plain' : stdout.hasColors() && !env.NO_COLOR ? 'colour' : 'terminal';
  const query = new URLSearchParams({ logger, level, query: queryOfArguments(words), ...(!json && { style }) });
  for (const condition of where) query.append('where', condition);
  const note = (text: string): unknown => stderr.write(`millrace: ${oneLine(text)}\n`);
  await mergeTails(fleet, query, {
    begin: () => stdout,
    render: json
      ? (line) => `${harmless(line)}\n`
      : (line, processes) => textOf(JSON.parse(line) as TailLine, processes > 1),
    note,
    complain: note,
  });
  return { text: '', isFailure: false };
}

function textOf({ pid, text, message }: TailLine, withPid: boolean): string {
  // A notice has no text of its own.
  if (text === undefined) return `millrace: ${pid}: ${oneLine(message)}\n`;
  return `${withPid ? `[${pid}] ` : ''}${text}${text.endsWith('\n') ? '' : '\n'}`;
}
