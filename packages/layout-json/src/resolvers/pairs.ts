import type { Fields, LogEvent } from '@millrace/core';
import { NO_FIELDS, unreadable } from '@millrace/core/spi';
import { read } from '../encoding/encoder.js';
import type { Claims } from './resolver.js';

const MAX_KEYS = 2000;
const MAX_KEY_LENGTH = 100;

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
  /** The text of bound fields and contexts, which are never changed; null if it may differ from event to event. */
  readonly #texts = new WeakMap<Fields, string | null>();

  constructor(settings: PairSettings) {
    this.#settings = settings;
  }

  /** The pairs of a context, bound fields and a call's fields. Of those with one key, the last wins. */
  layers(context: Fields, bound: Fields, call: Fields, event: LogEvent): string {
    const text = this.#lasting(context, bound, call, event) + this.#lasting(bound, NO_FIELDS, call, event);
    return call === NO_FIELDS ? text : text + this.pairs(call, NO_FIELDS, NO_FIELDS, event);
  }

  /** The pairs of `fields`, but for the keys that `over` or `top` has. */
  pairs(fields: Fields, over: Fields, top: Fields, event: LogEvent): string {
    let text = '';
    try {
      for (const key of Object.keys(fields)) {
        if (has(over, key) || has(top, key)) continue;
        const { name, label, isClaimed } = this.#key(key);
        const json = name === undefined ? '' : this.#settings.write(read(fields, key));
        if (json !== '') text += (isClaimed?.(event) ? this.#freeLabel(key, fields, event) : label) + json;
      }
    } catch (error) {
      text += `,"...":${JSON.stringify(unreadable(error))}`;
    }
    return text;
  }

  #lasting(fields: Fields, over: Fields, top: Fields, event: LogEvent): string {
    if (fields === NO_FIELDS) return '';
    let text = this.#texts.get(fields);
    if (text === undefined) {
      const isFixed = Object.entries(fields).every(
        ([key, value]) => Object(value) !== value && !this.#key(key).isClaimed,
      );
      this.#texts.set(fields, (text = isFixed ? this.pairs(fields, NO_FIELDS, NO_FIELDS, event) : null));
    }
    if (text === null) return this.pairs(fields, over, top, event);
    for (const key in fields) if (has(over, key) || has(top, key)) return this.pairs(fields, over, top, event);
    return text;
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
        label: `,${JSON.stringify(name)}:`,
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
