// How each kind of object is taken apart, and put together again.
import { types } from '#host';
import { blankOf } from './blanks.js';
import { hasTooMany, KEPT_MEMBERS, restOf } from './bounds.js';
import { isMap, isSet, read } from './fields.js';
import { INSPECT } from './view.js';

type Put = (copy: object, key: unknown, value: unknown) => unknown;

/** A property or an entry of an object. */
export interface Member {
  readonly key: unknown;
  readonly value: unknown;
  /** Gives a copy this member, with what has become of its key and its value. */
  readonly put: Put;
  /** No layout shows it, so it is not looked into. */
  readonly isUnshown?: boolean;
  /** It is in an array, a Map or a Set, and no property. */
  readonly isEntry?: boolean;
  /** It says how many members were left out. */
  readonly isCutMark?: boolean;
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
  /** Whether the copy outlives the object, and so must not refer to anything of it. */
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

/** What returns `value`. A function that is made anywhere else keeps all the variables of its surroundings alive. */
export function returning<T>(value: T): () => T {
  return () => value;
}

/** An object by its own members, whatever it wishes to show. */
export function ownShape(object: object, reach: Reach): Shape {
  if (Array.isArray(object)) return arrayShape(object, reach);
  const entries = isMap(object) || isSet(object) ? entriesOf(object, reach.items) : [];
  const members = [...entries, ...propertiesOf(object, Reflect.ownKeys(object), reach)];
  return { members, create: () => withPrototypeOf(object, blankOf(object)), isStandIn: members.some(isCutMark) };
}

function arrayShape(array: readonly unknown[], reach: Reach): Shape {
  const { length } = array;
  const shape = (members: Member[], blank: () => object): Shape => ({
    members,
    create: () => withPrototypeOf(array, blank()),
  });
  const first = (count: number): Member[] =>
    propertiesOf(array, Object.keys(Array.prototype.slice.call(array, 0, count)), reach);
  if (length > reach.items) return shape(first(reach.items), () => [].concat(array as never));
  if (!hasTooMany(length, Object.getOwnPropertyDescriptor(array, 0)?.value))
    return shape(propertiesOf(array, Reflect.ownKeys(array), reach), () => new Array<unknown>(length));
  const mark: Member = { key: KEPT_MEMBERS, value: restOf(length), put: putEnumerable, isEntry: true };
  const text = finishing((copy) => putHidden(copy, INSPECT, withLength(length)));
  return { ...shape([...first(KEPT_MEMBERS), mark, text], () => []), isStandIn: true };
}

/** Text shows only the start of an array, and then how many more there are, which is to stay true. */
function withLength(length: number): (this: unknown[]) => unknown[] {
  return function () {
    return Object.assign(this.slice(0, KEPT_MEMBERS), { length });
  };
}

function cutMark(count: number, put: Put): Member {
  return { key: '...', value: restOf(count), put, isEntry: true, isCutMark: true };
}

function isCutMark(member: Member): boolean {
  return member.isCutMark === true;
}

export function withPrototypeOf(source: object, copy: object): object {
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(source) as object | null) as object;
}

const putInMap: Put = (copy, key, value) => Map.prototype.set.call(copy, key, value);
const putInSet: Put = (copy, _, value) => Set.prototype.add.call(copy, value);

/** The key of a Set's entry is its index. */
function entriesOf(container: Map<unknown, unknown> | Set<unknown>, limit: number): Member[] {
  const [{ prototype }, put] = isMap(container) ? [Map, putInMap] : [Set, putInSet];
  const methods = types.isProxy(container) ? container : prototype;
  const entries = (methods.entries as () => Iterator<[unknown, unknown]>).call(container);
  const size = Reflect.get(methods, 'size', container) as number;
  const members: Member[] = [];
  for (let next; members.length < limit && !(next = entries.next()).done;) {
    if (members.length === KEPT_MEMBERS && hasTooMany(size, next.value[1])) return [...members, cutMark(size, put)];
    members.push({ key: put === putInMap ? next.value[0] : members.length, value: next.value[1], put, isEntry: true });
  }
  const putRest = (copy: object): void => {
    for (let next; !(next = entries.next()).done;) put(copy, ...next.value);
  };
  return [...members, finishing(putRest)];
}

/** Symbols count among the keys, since text shows them. */
export function propertiesOf(object: object, keys: readonly PropertyKey[], reach: Reach): Member[] {
  const isArray = Array.isArray(object);
  if (!isArray && hasTooMany(keys.length))
    return [...propertiesOf(object, keys.slice(0, KEPT_MEMBERS), reach), cutMark(keys.length, putEnumerable)];
  const { callsGetters, showsHidden } = reach;
  const hasFixedKeys = isArray || typeof object === 'function' || types.isRegExp(object);
  const members: Member[] = [];
  for (const key of keys) {
    const found = Object.getOwnPropertyDescriptor(object, key);
    if (!found || (hasFixedKeys && !found.enumerable)) continue;
    if ('value' in found) {
      // A Proxy may answer with another value than it has.
      const value = callsGetters ? read(object, key) : (found.value as unknown);
      if (isArray && isIndex(key)) members.push({ key: Number(key), value, put: putEnumerable, isEntry: true });
      else if (found.enumerable) members.push({ key, value, put: putEnumerable });
      else members.push({ key, value, put: putHidden, isUnshown: !showsHidden });
    } else if (callsGetters && found.enumerable) {
      members.push({ key, value: read(object, key), put: asGetter(found) });
    } else {
      const put: Put = (copy) => Object.defineProperty(copy, key, { ...found, configurable: true });
      members.push({ key: undefined, value: found, put, isUnshown: true });
    }
  }
  return members;
}

/** It stays a getter, or text would begin to show its value. */
function asGetter({ get, set }: { get?: unknown; set?: unknown }): Put {
  return (copy, key, value) =>
    Object.defineProperty(copy, key as PropertyKey, {
      ...(get !== undefined && { get: returning(value) }),
      ...(set !== undefined && { set: returning(undefined) }),
      enumerable: true,
      configurable: true,
    });
}

function isIndex(key: PropertyKey): boolean {
  return typeof key === 'string' && /^(?:0|[1-9]\d{0,8})$/.test(key);
}
