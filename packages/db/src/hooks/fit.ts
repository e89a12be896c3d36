import { hasMethod } from '@millrace/core/internal';

/** Whether a value has all these methods. */
export function has(value: unknown, ...methods: string[]): boolean {
  return methods.every((name) => hasMethod(value, name));
}

/** Refuses a client at the call, since a hook that does not fit would only stay silent. */
export function refusal(hook: string, takes: string, given: unknown): TypeError {
  const advice = given instanceof Promise ? ' It was given a promise: await that first.' : '';
  return new TypeError(`${hook} takes ${takes}.${advice}`);
}
