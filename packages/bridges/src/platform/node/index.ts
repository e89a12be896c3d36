import type { Writable } from 'node:stream';

export { muted } from './muted.js';
export { tableText } from './table.js';

/** An object-mode stream that takes each object at once. */
export function objectWritable(_owner: string, take: (object: never) => void): Writable {
  const { Writable } = process.getBuiltinModule('node:stream');
  return new Writable({
    objectMode: true,
    write(object: unknown, _, done): void {
      try {
        take(object as never);
      } finally {
        done();
      }
    },
  });
}

/** What one specifier of `console.log`, such as `%d`, makes of a value. */
export const format: (specifier: string, value: unknown) => string = process.getBuiltinModule('node:util').format;

/** Watches without handling, so the process ends as it would have. Returns what stops that. */
export function onUncaught(report: (error: unknown, isRejection: boolean) => void): () => void {
  const listener = (error: unknown, origin: string): void => report(error, origin === 'unhandledRejection');
  process.on('uncaughtExceptionMonitor', listener);
  return () => void process.removeListener('uncaughtExceptionMonitor', listener);
}
