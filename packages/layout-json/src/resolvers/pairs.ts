import type { Fields, LogEvent } from '@millrace/core';
import { flat, NO_FIELDS, unreadable } from '@millrace/core/spi';
import type { Claims } from './resolver.js';

const MAX_KEYS = 2000;
const MAX_KEY_LENGTH = 100;
const KEEP_ONE_IN = 31;

interface Kept {
  readonly keys: readonly string[];
  /** Undefined if it may differ from event to event, as when a value is an object. */
  readonly text: string | undefined;
}

/** How one key is written. */
interface Key {
  /** Undefined if it is left out. */
  readonly name: string | undefined;
  /** `,"name":` */
  readonly label: string;
  readonly isClaimed: ((event: LogEvent) => boolean) | undefined;
}

/** How fields become the members of an object. */
export interface PairSettings {
  /** The name that a key gets; undefined to leave it out. */
  nameOf(key: string): string | undefined;
  write(value: unknown): string;
  readonly claims: Claims;
}

/** Writes fields as `,"key":value` pairs. A key that the template has itself gets `_` in front, so none is forged or lost. */
export class PairWriter {
  readonly #settings: PairSettings;
  readonly #keys = new Map<string, Key>();
  /** Bound fields and contexts are never changed, so their text is kept. */
  readonly #kept = new WeakMap<Fields, Kept>();
  #misses = 0;

  constructor(settings: PairSettings) {
    this.#settings = settings;
  }

  /** The pairs of a context, bound fields and a call's fields. Of those with one key, the last wins. */
  layers(context: Fields, bound: Fields, call: Fields, event: LogEvent): string {
    let text = context === NO_FIELDS ? '' : this.#lasting(context, bound, call, event);
    if (bound !== NO_FIELDS) text += this.#lasting(bound, NO_FIELDS, call, event);
    return call === NO_FIELDS ? text : text + this.pairs(call, NO_FIELDS, NO_FIELDS, event);
  }

  /** The pairs of `fields`, but for the keys that `over` or `top` has. */
  pairs(fields: Fields, over: Fields, top: Fields, event: LogEvent): string {
    let text = '';
    for (const key in fields) {
      if (!Object.prototype.hasOwnProperty.call(fields, key) || has(over, key) || has(top, key)) continue;
      const { name, label, isClaimed } = this.#key(key);
      let json: string;
      try {
        json = name === undefined ? '' : this.#settings.write(fields[key]);
      } catch (error) {
        json = JSON.stringify(unreadable(error));
      }
      if (json !== '') text += (isClaimed?.(event) ? this.#freeLabel(key, fields, event) : label) + json;
    }
    return text;
  }

  #lasting(fields: Fields, over: Fields, top: Fields, event: LogEvent): string {
    const kept = this.#kept.get(fields) ?? this.#keep(fields, event);
    if (kept?.text === undefined || overlaps(kept.keys, over) || overlaps(kept.keys, top))
      return this.pairs(fields, over, top, event);
    return kept.text;
  }

  /** An entry in a WeakMap costs more than a request's few events save. Fields that last get their turn soon enough. */
  #keep(fields: Fields, event: LogEvent): Kept | undefined {
    if (++this.#misses % KEEP_ONE_IN !== 0) return undefined;
    const keys = Object.keys(fields);
    const isFixed = keys.every((key) => Object(fields[key]) !== fields[key] && !this.#key(key).isClaimed);
    const kept = { keys, text: isFixed ? flat(this.pairs(fields, NO_FIELDS, NO_FIELDS, event)) : undefined };
    this.#kept.set(fields, kept);
    return kept;
  }

  #freeLabel(key: string, fields: Fields, event: LogEvent): string {
    let free = `_${key}`;
    const isTaken = (): boolean => has(fields, free) || event.get(free) !== undefined;
    while (isTaken()) free = `_${free}`;
    let name = '_'.repeat(free.length - key.length) + this.#key(key).name!;
    while (this.#settings.claims(name)) name = `_${name}`;
    return `,${JSON.stringify(name)}:`;
  }

  #key(key: string): Key {
    let known = this.#keys.get(key);
    if (known === undefined) {
      const name = this.#settings.nameOf(key);
      known = {
        name,
        label: flat(`,${JSON.stringify(name)}:`),
        isClaimed: name === undefined ? undefined : this.#settings.claims(name),
      };
      if (this.#keys.size >= MAX_KEYS) this.#keys.clear();
      if (key.length <= MAX_KEY_LENGTH) this.#keys.set(key, known);
    }
    return known;
  }
}

function has(fields: Fields, key: string): boolean {
  return fields !== NO_FIELDS && Object.hasOwn(fields, key);
}

function overlaps(keys: readonly string[], fields: Fields): boolean {
  if (fields === NO_FIELDS) return false;
  for (const key in fields) for (let at = 0; at < keys.length; at++) if (keys[at] === key) return true;
  return false;
}
