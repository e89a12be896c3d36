import { Formatted, isObject } from '@millrace/core/internal';
import { elapsed, inspect } from '@millrace/core/spi';
import { tableText } from '#platform/index';

/** What one method of `console` means. */
export interface Method {
  readonly level: 'trace' | 'debug' | 'info' | 'warn' | 'error';
  /** The arguments of a `console.log` that prints the same, or undefined for nothing. `self` is the method. */
  says(args: unknown[], self: () => void): unknown[] | undefined;
  /** It keeps a count, a time or a depth, even while its level is off. */
  readonly isKept?: boolean;
}

/** The methods of one console, which has counters, timers and groups of its own. */
export function consoleMethods(): { methods: Readonly<Record<string, Method>>; indent(): string } {
  const counts = new Map<string, number>();
  const starts = new Map<string, number>();
  let depth = 0;

  const plain = (level: Method['level']): Method => ({ level, says: (args) => args });
  const labelled = (act: (label: string, rest: unknown[]) => unknown[] | void): Method => ({
    level: 'info',
    isKept: true,
    says: ([label = 'default', ...rest]) => act(String(label), rest) ?? undefined,
  });
  const lap = (label: string, rest: unknown[]): unknown[] =>
    starts.has(label)
      ? ['%s: %sms', label, (elapsed() - starts.get(label)!).toFixed(3), ...rest]
      : ['There is no timer "%s".', label];
  const group: Method = { level: 'info', isKept: true, says: (args) => (depth++, args.length > 0 ? args : undefined) };

  const methods: Record<string, Method> = {
    log: plain('info'),
    info: plain('info'),
    dirxml: plain('info'),
    debug: plain('debug'),
    warn: plain('warn'),
    error: plain('error'),
    trace: { level: 'trace', says: traced },
    // Its first argument is never a format, and colours are for a terminal.
    dir: {
      level: 'info',
      says: ([value, options]) => [
        new Formatted(value, (shown) => inspect(shown, { ...Object(options), colors: false })),
      ],
    },
    table: {
      level: 'info',
      says: ([rows, columns]) => [isObject(rows) ? new Formatted(rows, (shown) => tableText(shown, columns)) : rows],
    },
    assert: {
      level: 'warn',
      says: ([holds, ...rest]) =>
        holds
          ? undefined
          : typeof rest[0] === 'string'
            ? [`Assertion failed: ${rest[0]}`, ...rest.slice(1)]
            : ['Assertion failed', ...rest],
    },
    count: labelled((label) => ['%s: %d', label, counts.set(label, (counts.get(label) ?? 0) + 1).get(label)]),
    countReset: labelled((label) => void counts.delete(label)),
    time: labelled((label) => void starts.set(label, starts.get(label) ?? elapsed())),
    timeLog: labelled(lap),
    timeEnd: labelled((label) => {
      const said = lap(label, []);
      starts.delete(label);
      return said;
    }),
    group,
    groupCollapsed: group,
    groupEnd: labelled(() => void (depth = Math.max(depth - 1, 0))),
  };
  return { methods, indent: () => '  '.repeat(Math.min(depth, 40)) };
}

/** The stack becomes the event's error. */
function traced(args: unknown[], self: () => void): unknown[] {
  const trace = Object.defineProperty(new Error(''), 'name', { value: 'Trace' });
  Error.captureStackTrace?.(trace, self);
  return [...args, trace];
}
