import { AsyncLocalStorage } from 'node:async_hooks';
import { shared } from '../runtime/shared.js';
import { fieldValue, mergeFields, NO_FIELDS, type Fields } from './fields.js';

/** `values` and `stack` are replaced, never changed, so an event can keep them without a copy. */
interface Scope {
  values: Fields;
  stack: readonly string[];
  /** Whether `run` made it. Any other scope may be inherited by unrelated work, and must not be changed. */
  readonly isOwned: boolean;
}

const EMPTY: Scope = { values: NO_FIELDS, stack: Object.freeze([]), isOwned: false };
const storage = shared('thread context', () => new AsyncLocalStorage<Scope>());

export function currentScope(): Readonly<Scope> {
  return storage.getStore() ?? EMPTY;
}

/** Each is asked at each event for more context values, such as the ids of the active span. It must not throw. */
export const contextProviders: (() => Fields | undefined)[] = shared('context providers', () => []);

/** The values of a scope, with what the providers add. */
export function withProvided(values: Fields): Fields {
  return contextProviders.reduce((all, provide) => {
    const more = provide();
    return more ? mergeFields(more, all) : all;
  }, values);
}

function update(change: Partial<Scope>): void {
  const scope = currentScope();
  if (scope.isOwned) Object.assign(scope, change);
  else storage.enterWith({ ...scope, ...change });
}

/** Values that follow one piece of asynchronous work, such as a request, and appear on each event that it logs. */
export const ThreadContext = {
  /** Calls `work` in a scope of its own, which has the current values and the given ones. */
  run<T>(values: object, work: () => T): T {
    if (typeof work !== 'function')
      throw new TypeError('ThreadContext.run takes an object of values, and then a function.');
    const outer = currentScope();
    return storage.run({ values: mergeFields(outer.values, values), stack: outer.stack, isOwned: true }, work);
  },

  /** Sets a value for the whole of the enclosing `run`; outside one, for the work that follows from here. */
  put(key: string, value: unknown): void {
    update({ values: { ...currentScope().values, [key]: value } });
  },

  get(key: string): unknown {
    return fieldValue(currentScope().values, key);
  },

  /** A copy of all the values. */
  getContext(): Record<string, unknown> {
    return { ...currentScope().values };
  },

  remove(key: string): void {
    update({ values: Object.fromEntries(Object.entries(currentScope().values).filter(([name]) => name !== key)) });
  },

  /** Removes every value and empties the stack. */
  clear(): void {
    update({ values: EMPTY.values, stack: EMPTY.stack });
  },

  /** Adds to the stack that `%x` prints. */
  push(entry: string): void {
    update({ stack: [...currentScope().stack, entry] });
  },

  pop(): string | undefined {
    const { stack } = currentScope();
    update({ stack: stack.slice(0, -1) });
    return stack.at(-1);
  },
};
