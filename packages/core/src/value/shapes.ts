// How each kind of object is taken apart, and put together again.
import { types } from '#host';
import { isMap, isSet, read } from './fields.js';

type Put = (copy: object, key: unknown, value: unknown) => unknown;

/** A property or an entry of an object. */
export interface Member {
  readonly key: unknown;
  readonly value: unknown;
  /** Gives a copy this member, with what has become of its key and its value. */
  readonly put: Put;
  /** No layout shows it, so it is not looked into. */
  readonly isUnshown?: boolean;
  /** It is in a Map or a Set, and no property. */
  readonly isEntry?: boolean;
}

/** An object, taken apart. */
export interface Shape {
  readonly members: readonly Member[];
  /** A copy without the members. */
  create(): unknown;
  /** The copy takes the object's place even if no member changes. */
  readonly isStandIn?: boolean;
}

/** How much of an object is read. */
export interface Reach {
  /** JSON shows what a getter returns, and text does not. */
  readonly callsGetters: boolean;
  /** Text may be asked to show the properties that are not enumerable. */
  readonly showsHidden: boolean;
  /** How many items of an array, a Map or a Set. */
  readonly items: number;
}

/** What a snapshot and redaction do differently when they copy an object. */
export interface Copier {
  readonly copiesAll: boolean;
  change(key: unknown, value: unknown): unknown;
  /** What gives a copy the text of an object that makes its own. */
  textOf(object: object): Member;
  /** What becomes of text that an object has made. */
  changeText(text: string, maker?: unknown): string;
}

function defining(enumerable: boolean): Put {
  return (copy, key, value) =>
    Object.defineProperty(copy, key as PropertyKey, { value, enumerable, writable: true, configurable: true });
}

export const putEnumerable: Put = defining(true);
export const putHidden: Put = defining(false);

/** A member that only has something to do to the copy. */
export function finishing(finish: (copy: object) => unknown): Member {
  return { key: undefined, value: undefined, put: finish };
}

/** The same member, which can still be read by its name but shows nowhere. */
export function unshown(member: Member): Member {
  return member.key === undefined || member.isEntry ? member : { ...member, put: putHidden, isUnshown: true };
}

/** The shape of something that takes an object's place as it is. */
export function replacedBy(value: unknown): Shape {
  return { members: [], create: () => value, isStandIn: true };
}

/** An object by its own members, whatever it wishes to show. */
export function ownShape(object: object, reach: Reach): Shape {
  const isLong = Array.isArray(object) && object.length > reach.items;
  const keys = isLong ? Object.keys(Array.prototype.slice.call(object, 0, reach.items)) : Reflect.ownKeys(object);
  const [blank, entries] = containerOf(object, reach.items);
  return {
    members: [...entries, ...propertiesOf(object, keys, reach)],
    create: () => withPrototypeOf(object, isLong ? [].concat(object as never) : blank()),
  };
}

export function withPrototypeOf(source: object, copy: object): object {
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(source) as object | null) as object;
}

/** What makes an object of the same built-in kind, and the entries that it holds. */
function containerOf(object: object, limit: number): [blank: () => object, entries: Member[]] {
  if (Array.isArray(object)) return [() => new Array<unknown>(object.length), []];
  if (typeof object === 'function') return [() => Object.defineProperty(() => {}, 'name', { value: object.name }), []];
  if (types.isDate(object)) return [() => new Date(Date.prototype.getTime.call(object)), []];
  if (types.isRegExp(object)) return [() => new RegExp(object), []];
  if (isMap(object)) {
    const put: Put = (copy, key, value) => Map.prototype.set.call(copy, key, value);
    return [
      () => new Map(),
      entriesOf((types.isProxy(object) ? object : Map.prototype).entries.call(object), limit, put, true),
    ];
  }
  if (isSet(object)) {
    const put: Put = (copy, _, value) => Set.prototype.add.call(copy, value);
    return [
      () => new Set(),
      entriesOf((types.isProxy(object) ? object : Set.prototype).entries.call(object), limit, put, false),
    ];
  }
  return [() => ({}), []];
}

function entriesOf(entries: Iterator<[unknown, unknown]>, limit: number, put: Put, hasKeys: boolean): Member[] {
  const members: Member[] = [];
  for (let next; members.length < limit && !(next = entries.next()).done;)
    members.push({ key: hasKeys ? next.value[0] : undefined, value: next.value[1], put, isEntry: true });
  const putRest = (copy: object): void => {
    for (let next; !(next = entries.next()).done;) put(copy, ...next.value);
  };
  return [...members, finishing(putRest)];
}

/** Symbols count among the keys, since text shows them. */
export function propertiesOf(
  object: object,
  keys: readonly PropertyKey[],
  { callsGetters, showsHidden }: Reach,
): Member[] {
  const hasFixedKeys = Array.isArray(object) || typeof object === 'function' || types.isRegExp(object);
  const members: Member[] = [];
  for (const key of keys) {
    const found = Object.getOwnPropertyDescriptor(object, key);
    if (!found || (hasFixedKeys && !found.enumerable)) continue;
    if ('value' in found) {
      // A Proxy may answer with another value than it has.
      const value = callsGetters ? read(object, key) : (found.value as unknown);
      if (Array.isArray(object) && isIndex(key))
        members.push({ key: undefined, value, put: (copy, _, item) => putEnumerable(copy, key, item) });
      else
        members.push({
          key,
          value,
          put: found.enumerable ? putEnumerable : putHidden,
          isUnshown: !found.enumerable && !showsHidden,
        });
    } else if (callsGetters && found.enumerable) {
      // It stays a getter, or text would begin to show its value.
      const put: Put = (copy, name, value) =>
        Object.defineProperty(copy, name as PropertyKey, {
          get: found.get && (() => value),
          set: found.set && (() => {}),
          enumerable: true,
          configurable: true,
        });
      members.push({ key, value: read(object, key), put });
    } else {
      members.push(finishing((copy) => Object.defineProperty(copy, key, { ...found, configurable: true })));
    }
  }
  return members;
}

function isIndex(key: PropertyKey): boolean {
  return typeof key === 'string' && /^\d+$/.test(key);
}
