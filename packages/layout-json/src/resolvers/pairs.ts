import type { Fields, LogEvent } from '@millrace/core';
import { KeyCache } from '@millrace/core/internal';
import { NO_FIELDS, phraseOf, textOf, unreadable, type Bytes, type Phrase } from '@millrace/core/spi';
import { labelOf } from '../encoding/syntax.js';
import type { FieldRules } from './own.js';
import type { Claims, WriteValue } from './resolver.js';

/** Fields are kept if they are written this often within a trial of so many that are not kept. */
const TRIAL = { wanted: 8, length: 1021 };
const OPEN_BRACE = 0x7b;

interface Kept {
  readonly keys: readonly string[];
  /** Undefined if it may differ from event to event, as when a value is an object. */
  readonly phrase: Phrase | undefined;
}

/** How one key is written. */
interface Key {
  /** As the store takes it. */
  readonly key: string;
  readonly name: string;
  readonly label: Phrase;
  readonly isClaimed: ((event: LogEvent) => boolean) | undefined;
  readonly shape: ReturnType<NonNullable<FieldRules['shapeOf']>>;
}

/** How fields become the members of an object. */
export interface PairSettings {
  /** The name that a key gets; undefined to leave it out. */
  readonly nameOf: (key: string) => string | undefined;
  readonly write: WriteValue;
  readonly claims: Claims;
  readonly rules?: FieldRules | undefined;
}

/** Writes fields as `,"key":value` pairs. A key that the template has itself gets `_` in front, so none is forged or lost. */
export class PairWriter {
  readonly #write: WriteValue;
  readonly #claims: Claims;
  readonly #keys: KeyCache<Key | undefined>;
  /** Bound fields and contexts are never changed, so their text is kept. */
  readonly #kept = new WeakMap<Fields, Kept>();
  readonly #trial = { fields: NO_FIELDS, seen: 0, left: 0 };

  constructor({ nameOf, write, claims, rules }: PairSettings) {
    this.#write = write;
    this.#claims = claims;
    this.#keys = new KeyCache((given) => {
      const key = rules?.legal(given) ?? given;
      const name = nameOf(key);
      if (name === undefined) return undefined;
      const isOwn = claims(name);
      // The legal form of a key may be another field's key.
      const isClaimed: Key['isClaimed'] =
        key === given ? isOwn : (event) => event.get(key) !== undefined || isOwn?.(event) === true;
      return { key, name, label: labelOf(name), isClaimed, shape: rules?.shapeOf?.(name) };
    });
  }

  /**
   * The pairs of a context, and of the event's bound fields and its call's, but for the fields that `omitted` has. Of
   * those with one key, the last wins.
   */
  layers(context: Fields, omitted: Fields, event: LogEvent, out: Bytes): void {
    const { boundFields: bound, callFields: call } = event;
    if (context !== NO_FIELDS) this.#lasting(context, bound, call, event, out);
    if (bound !== NO_FIELDS) this.#lasting(bound, omitted, call, event, out);
    if (call !== NO_FIELDS) this.pairs(call, omitted, NO_FIELDS, event, out);
  }

  /** The pairs of `fields`, but for the keys that `over` or `top` has. */
  pairs(fields: Fields, over: Fields, top: Fields, event: LogEvent, out: Bytes): void {
    for (const key in fields) {
      if (!Object.prototype.hasOwnProperty.call(fields, key) || has(over, key) || has(top, key)) continue;
      const known = this.#keys.get(key);
      if (known === undefined) continue;
      const start = out.length;
      out.phrase(known.isClaimed?.(event) ? this.#freeLabel(known, fields, event) : known.label);
      const labelled = out.length;
      try {
        this.#write(fields[key], out);
      } catch (error) {
        out.length = labelled;
        out.text(JSON.stringify(unreadable(error)));
      }
      if (out.length === labelled) out.length = start;
      else if (known.shape && known.shape.isObject !== (out.buffer[labelled] === OPEN_BRACE)) {
        const json = out.from(labelled).toString();
        out.length = start;
        out.phrase(this.#otherLabel(known, json, fields, event));
        out.text(json);
      }
    }
  }

  #lasting(fields: Fields, over: Fields, top: Fields, event: LogEvent, out: Bytes): void {
    const kept = this.#kept.get(fields) ?? this.#keep(fields, event);
    if (kept?.phrase === undefined || overlaps(kept.keys, over) || overlaps(kept.keys, top))
      this.pairs(fields, over, top, event, out);
    else out.phrase(kept.phrase);
  }

  /** An entry in a WeakMap costs more than a request's few events save. Fields that last get their turn soon enough. */
  #keep(fields: Fields, event: LogEvent): Kept | undefined {
    const trial = this.#trial;
    if (--trial.left < 0) Object.assign(trial, { fields, seen: 0, left: TRIAL.length });
    if (fields !== trial.fields || ++trial.seen < TRIAL.wanted) return undefined;
    trial.left = 0;
    const keys = Object.keys(fields);
    const mayMove = (known: Key | undefined): unknown => known?.isClaimed ?? known?.shape;
    const isFixed = keys.every((key) => Object(fields[key]) !== fields[key] && !mayMove(this.#keys.get(key)));
    const write = (all: Fields, out: Bytes): void => this.pairs(all, NO_FIELDS, NO_FIELDS, event, out);
    const kept = { keys, phrase: isFixed ? phraseOf(textOf(write, fields)) : undefined };
    this.#kept.set(fields, kept);
    return kept;
  }

  /** For a value of a kind that the store does not take under its own name. */
  #otherLabel(known: Key, json: string, fields: Fields, event: LogEvent): Phrase {
    const name = known.shape!.otherwise;
    const isFree = name !== undefined && json.startsWith('"') && event.get(name) === undefined && !this.#claims(name);
    return isFree ? labelOf(name) : this.#freeLabel(known, fields, event);
  }

  #freeLabel({ key, name }: Key, fields: Fields, event: LogEvent): Phrase {
    const isTaken = (other: string): boolean => has(fields, other) || event.get(other) !== undefined;
    // Keys that differ only by their first underscores may all be moving, so each leaves a place for the shorter ones.
    let rivals = 0;
    for (let at = 1; key[at - 1] === '_'; at++) if (isTaken(key.slice(at))) rivals++;
    for (let prefix = '_'; ; prefix += '_') {
      const isFree = !isTaken(prefix + key) && !this.#claims(prefix + name);
      if (isFree && rivals-- === 0) return labelOf(prefix + name);
    }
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
