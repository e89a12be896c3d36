import { ConfigurationSource, type Problem } from '@millrace/core';
import { path } from '@millrace/core/internal';
import { oneLine } from '@millrace/core/spi';

const LABELS = { error: 'error', warn: 'warning', info: 'note' } as const;
const CONTEXT = 80;

const fileLines = new Map<string, readonly string[]>();

function sourceLine({ position }: Problem): string | undefined {
  if (!position) return undefined;
  if (!fileLines.has(position.file))
    fileLines.set(position.file, ConfigurationSource.fromFile(position.file).text.split(/\r\n?|\n/));
  return fileLines.get(position.file)![position.line - 1];
}

/** A path as short as is clear. */
export function shortPath(file: string): string {
  const relative = path.relative('', file);
  return relative.startsWith('..') ? file : relative;
}

export function hasError(problems: readonly Problem[]): boolean {
  return problems.some(({ severity }) => severity === 'error');
}

/** In the order of the file, each with its line and a mark under its place. */
export function showProblems(problems: readonly Problem[]): string {
  return inOrder(problems).map(showProblem).join('');
}

export function inOrder(problems: readonly Problem[]): Problem[] {
  const nowhere = { file: '', line: 0, column: 0 };
  return problems.toSorted(
    ({ position: a = nowhere }, { position: b = nowhere }) =>
      a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column,
  );
}

function showProblem(problem: Problem): string {
  const { severity, message, position } = problem;
  const title = `${LABELS[severity]}: ${oneLine(message)}\n`;
  if (!position) return title;
  const line = (sourceLine(problem) ?? '').replaceAll('\t', ' ');
  const at = position.column - 1;
  const before = oneLine(line.slice(Math.max(at - CONTEXT, 0), at));
  const gutter = ' '.repeat(String(position.line).length);
  const excerpt = `  ${position.line} | ${before}${oneLine(line.slice(at, at + CONTEXT))}\n  ${gutter} | ${' '.repeat(before.length)}^\n`;
  return `${shortPath(position.file)}:${position.line}:${position.column}: ${title}${excerpt}`;
}

export function problemJson(problem: Problem): object {
  const { severity, message, position } = problem;
  return { severity, message, ...position, source: sourceLine(problem)?.slice(0, 1000) };
}
