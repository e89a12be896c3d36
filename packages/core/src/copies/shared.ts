/** `contract.ts` has its members. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface SharedState {}

const KEY = Symbol.for('millrace.shared.1');
const store = ((globalThis as { [KEY]?: Map<string, unknown> })[KEY] ??= new Map<string, unknown>());

/**
 * The one value of this name in the thread, however many copies of Millrace are loaded.
 * Another copy may have made it, so it can gain members in a later release but never change them.
 */
export function shared<T>(name: string, create: () => T): T {
  if (!store.has(name)) store.set(name, create());
  return store.get(name) as T;
}

/** `shared` for Millrace's own values, each of which the contract has to list. */
export const sharedState: <Name extends keyof SharedState>(
  name: Name,
  create: () => NoInfer<SharedState[Name]>,
) => SharedState[Name] = shared;
