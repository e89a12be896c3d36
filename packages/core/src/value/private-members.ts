import { read } from './fields.js';
import { putHidden, type Copier, type Member } from './shapes.js';

type PrivateMember = readonly [key: PropertyKey, isMethod: boolean, onlyReads: boolean];

/** Private members, as they are written and as compilers write them. */
const PRIVATE = /\.#|classPrivate|__private/;

/** A getter that does nothing but return a private field, and so is safe to call unasked. */
const ONLY_READS = /^[^{]*\{\s*return this\.#[\w$]+;?\s*\}$/;

const known = new WeakMap<object, readonly PrivateMember[]>();

/** A copy lacks its object's private state, so the methods and getters that may need it still ask the object. */
export function lendPrivateMembers(object: object, copy: object, copier: Copier): void {
  const source = object as Record<PropertyKey, unknown>;
  const changed = (key: PropertyKey, value: unknown): unknown =>
    copier.change(key, typeof value === 'string' ? copier.changeText(value, object) : value);
  for (const [key, isMethod] of privateMembersOf(Object.getPrototypeOf(object) as object | null)) {
    if (isMethod)
      putHidden(copy, key, (...args: unknown[]) =>
        changed(key, Reflect.apply(source[key] as () => unknown, object, args)),
      );
    else Object.defineProperty(copy, key, { get: () => changed(key, source[key]), configurable: true });
  }
}

/** For a copy that must not keep its object alive: what its getters say now, where asking them has no effect. */
export function privateValuesOf(object: object): Member[] {
  const members = privateMembersOf(Object.getPrototypeOf(object) as object | null);
  const keys = members.flatMap(([key, , onlyReads]) => (onlyReads ? key : []));
  // Whatever shows an object reads its tag.
  if (Symbol.toStringTag in object) keys.push(Symbol.toStringTag);
  return keys.map((key) => ({ key, value: read(object, key), put: putHidden, isUnshown: true }));
}

function privateMembersOf(prototype: object | null): readonly PrivateMember[] {
  if (prototype === null) return [];
  let members = known.get(prototype);
  if (!members) {
    const own = hasPrivateState(prototype) ? Reflect.ownKeys(prototype).flatMap((key) => partOf(prototype, key)) : [];
    known.set(prototype, (members = [...privateMembersOf(Object.getPrototypeOf(prototype) as object | null), ...own]));
  }
  return members;
}

function partOf(prototype: object, key: PropertyKey): PrivateMember[] {
  const { get, value } = Object.getOwnPropertyDescriptor(prototype, key) as { get?: unknown; value?: unknown };
  if (key === 'constructor' || !(get || typeof value === 'function')) return [];
  return [[key, !get, ONLY_READS.test(String(get))]];
}

/** A built-in class has a tag. A Map and a Set are copied whole. */
function hasPrivateState(prototype: object): boolean {
  const tag = Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag);
  if (tag) return tag.value !== 'Map' && tag.value !== 'Set';
  const constructor: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof constructor === 'function' && PRIVATE.test(Function.prototype.toString.call(constructor));
}
