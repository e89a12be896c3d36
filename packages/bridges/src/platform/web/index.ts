import { forText, isObject } from '@millrace/core/internal';
import { inspect, read } from '@millrace/core/spi';

export { format } from './format.js';

interface Failure {
  readonly type: string;
  readonly error?: unknown;
  readonly reason?: unknown;
  readonly message?: string;
}

const scope = globalThis as Partial<
  Record<'addEventListener' | 'removeEventListener', (type: string, listener: (event: Failure) => void) => void>
>;

/** A browser draws its tables, and has no text for one. This has a line for each row, with bars between its cells. */
export function tableText(rows: unknown, columns: unknown): string {
  const entries = Object.entries(Object(forText(rows)) as object) as [string, unknown][];
  if (entries.length === 0 || !entries.every(([, row]) => isObject(row))) return inspect(rows);
  const names = Array.isArray(columns)
    ? columns.map(String)
    : [...new Set(entries.flatMap(([, row]) => Object.keys(row as object)))];
  const cell = (row: object, name: string): string =>
    name in row ? inspect(read(row, name), { breakLength: Infinity }) : '';
  const lines = entries.map(([index, row]) => [index, ...names.map((name) => cell(row as object, name))]);
  return [['(index)', ...names], ...lines].map((cells) => cells.join(' | ')).join('\n');
}

/** On the web a library has only the console to write to, so nothing is left for it to do. */
export function muted(_work: () => unknown): void {}

export function objectWritable(owner: string): never {
  throw new Error(`${owner} needs Node's streams, which a browser or an edge runtime does not have.`);
}

export function onUncaught(report: (error: unknown, isRejection: boolean) => void): () => void {
  const types = ['error', 'unhandledrejection'];
  const listener = ({ type, error, reason, message }: Failure): void =>
    report(type === 'error' ? (error ?? message) : reason, type !== 'error');
  for (const type of types) scope.addEventListener?.(type, listener);
  return () => types.forEach((type) => scope.removeEventListener?.(type, listener));
}
