import { sharedState } from '../copies/shared.js';

const methods = sharedState('built-in methods', () => new WeakSet());

/**
 * Says of an appender, a layout or a policy that it logs nothing itself, so a getter that it reads may, and that its
 * `stop` flushes. It goes by method, so what a subclass overrides does not count.
 */
export function markBuiltIn(object: object): void {
  for (const name of ['start', 'append', 'flush', 'stop', 'format', 'rewrite'])
    if (name in object) methods.add((object as Record<string, object>)[name]!);
}

export function isBuiltInMethod(method: object | undefined): boolean {
  return methods.has(method!);
}
