import { format } from 'node:util';

/**
 * The arguments of a log call that writes what `util.format` would. Those that no `%` takes stay objects, so that
 * redaction can see into them.
 */
export function fromPrintf(args: readonly unknown[]): unknown[] {
  const [first] = args;
  if (typeof first !== 'string') return args.length === 0 ? [''] : ['{}', ...args];
  const taken = 1 + (first.match(/%[%sdifjoOc]/g) ?? []).filter((specifier) => specifier !== '%%').length;
  return ['{}', args.length === 1 ? first : format(...args.slice(0, taken)), ...args.slice(taken)];
}
