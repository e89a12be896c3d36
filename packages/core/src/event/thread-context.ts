import { AsyncLocalStorage } from '#host';
import { sharedState } from '../copies/shared.js';
import { fieldsOf } from '../value/field-view.js';
import { fieldValue, mergeFields, NO_FIELDS, type Fields } from '../value/fields.js';
import { REMOVED, Version } from './context-history.js';

/**
 * `values` and `stack` are replaced, never changed, so an event can keep them without a copy. A plain object with these
 * members is a scope too. It is a class for the reason under "What a request holds" in docs/architecture.md.
 */
export class Scope {
  constructor(
    public values: Fields,
    public stack: readonly string[],
    /** Whether `run` made it. Any other scope may be inherited by unrelated work, and must not be changed. */
    readonly isOwned: boolean,
    /** The request that it is part of, for the scopes of a bridge and those inside them. */
    readonly anchor?: object | undefined,
  ) {}
}

const EMPTY = new Scope(NO_FIELDS, Object.freeze([]), false);
export const scopes: AsyncLocalStorage<Scope> = sharedState('thread context', () => new AsyncLocalStorage());

export function currentScope(): Readonly<Scope> {
  return scopes.getStore() ?? EMPTY;
}

/** Each is asked at each event for more context values, such as the ids of the active span. It must not throw. */
export const contextProviders: (() => Fields | undefined)[] = sharedState('context providers', () => []);

/** The values of a scope, with what the providers add. */
export function withProvided(values: Fields): Fields {
  return contextProviders.reduce((all, provide) => {
    const more = provide();
    return more ? mergeFields(more, all) : all;
  }, values);
}

function update(parts: Partial<Scope>): void {
  const scope = currentScope();
  if (scope.isOwned) Object.assign(scope, parts);
  else scopes.enterWith({ ...scope, ...parts });
}

/** Up to this many values, a change is fastest as a copy of them all. */
const FEW = 32;

/** The scopes with more, whose `values` are made when they are asked for. Another copy of Millrace may read or set them. */
const versions = new WeakMap<Scope, Version>();

function valuesOnDemand(this: Scope): Fields {
  return versions.get(this)!.values;
}

function setValues(this: Scope, values: Fields): void {
  Object.defineProperty(this, 'values', { value: values, writable: true });
}

function versionOf(scope: Scope): Version | undefined {
  const version = versions.get(scope);
  return version && Object.getOwnPropertyDescriptor(scope, 'values')!.get === valuesOnDemand ? version : undefined;
}

function change(key: string, value: unknown): void {
  const scope = currentScope();
  const version = versionOf(scope) ?? (Object.keys(scope.values).length > FEW ? Version.of(scope.values) : undefined);
  if (!version) {
    const values = { ...scope.values, [key]: value };
    if (value === REMOVED) delete values[key];
    return update({ values });
  }
  const next = scope.isOwned ? scope : new Scope(NO_FIELDS, scope.stack, false);
  versions.set(next, version.with(key, value));
  Object.defineProperty(next, 'values', { get: valuesOnDemand, set: setValues });
  if (next !== scope) scopes.enterWith(next);
}

/** Values that follow one piece of asynchronous work, such as a request, and appear on each event that it logs. */
export const ThreadContext = {
  /** Calls `work` in a scope of its own, which has the current values and the given ones. */
  run<T>(values: object, work: () => T): T {
    if (typeof work !== 'function')
      throw new TypeError('ThreadContext.run takes an object of values, and then a function.');
    const outer = currentScope();
    const all = mergeFields(outer.values, fieldsOf(Object(values) as object));
    return scopes.run(new Scope(all, outer.stack, true, outer.anchor), work);
  },

  /** Sets a value for the whole of the enclosing `run`; outside one, for the work that follows from here. */
  put(key: string, value: unknown): void {
    change(key, value);
  },

  get(key: string): unknown {
    const scope = currentScope();
    const version = versionOf(scope);
    return version ? version.get(key) : fieldValue(scope.values, key);
  },

  /** A copy of all the values. */
  getContext(): Record<string, unknown> {
    return { ...currentScope().values };
  },

  remove(key: string): void {
    change(key, REMOVED);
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
