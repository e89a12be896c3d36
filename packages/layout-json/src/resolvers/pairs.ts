import type { Fields, LogEvent } from '@millrace/core';
import { CallEvent, isObject, KeyCache } from '@millrace/core/internal';
import { NO_FIELDS, unreadable, type Bytes, type Phrase } from '@millrace/core/spi';
import { labelOf, writeLabel } from '../encoding/syntax.js';
import { KeptPairs } from './kept.js';
import type { FieldRules } from './own.js';
import type { Claims, WriteValue } from './resolver.js';

const OPEN_BRACE = 0x7b;

/** How one key is written. */
interface Key {
  /** As the store takes it. */
  readonly key: string;
  readonly name: string;
  readonly label: Phrase | undefined;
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
  private readonly write: WriteValue;
  private readonly claims: Claims;
  private readonly keys: KeyCache<Key | undefined>;
  private readonly contexts = new KeptPairs();
  private readonly bound = new KeptPairs();

  constructor({ nameOf, write, claims, rules }: PairSettings) {
    this.write = write;
    this.claims = claims;
    this.keys = new KeyCache((given, isKept) => {
      const key = rules?.legal(given) ?? given;
      const name = nameOf(key);
      if (name === undefined) return undefined;
      const isOwn = claims(name);
      // The legal form of a key may be another field's key.
      const isClaimed: Key['isClaimed'] =
        key === given ? isOwn : (event) => event.get(key) !== undefined || isOwn?.(event) === true;
      return { key, name, label: isKept ? labelOf(name) : undefined, isClaimed, shape: rules?.shapeOf?.(name) };
    });
  }

  /**
   * The pairs of a context, and of the event's bound fields and its call's, but for the fields that `omitted` has. Of
   * those with one key, the last wins.
   */
  layers(context: Fields, omitted: Fields, event: LogEvent, out: Bytes): void {
    const { boundFields: bound, callFields: call } = event;
    if (context !== NO_FIELDS) this.lasting(this.contexts, context, bound, call, event, out);
    if (bound !== NO_FIELDS) this.lasting(this.bound, bound, omitted, call, event, out);
    if (call !== NO_FIELDS) this.pairs(call, omitted, NO_FIELDS, event, out);
  }

  /** The pairs of `fields`, but for the keys that `over` or `top` has. Says whether any event would get the same. */
  pairs(fields: Fields, over: Fields, top: Fields, event: LogEvent, out: Bytes): boolean {
    // A call's fields are the application's, and may change.
    let isFixed = fields !== event.callFields;
    for (const key in fields) {
      if (!Object.prototype.hasOwnProperty.call(fields, key)) continue;
      if (has(over, key) || has(top, key)) {
        isFixed = false;
        continue;
      }
      const known = this.keys.get(key);
      if (known === undefined) continue;
      const start = out.length;
      writeLabel(known.name, known.isClaimed?.(event) ? this.freeLabel(known, fields, event) : known.label, out);
      const labelled = out.length;
      try {
        const value = fields[key];
        isFixed &&= !isObject(value) && known.isClaimed === undefined && known.shape === undefined;
        this.write(value, out);
      } catch (error) {
        isFixed = false;
        out.length = labelled;
        out.text(JSON.stringify(unreadable(error)));
      }
      if (out.length === labelled) out.length = start;
      else if (known.shape !== undefined && known.shape.isObject !== (out.buffer[labelled] === OPEN_BRACE)) {
        const json = out.from(labelled).toString();
        out.length = start;
        out.phrase(this.otherLabel(known, json, fields, event));
        out.text(json);
      }
    }
    return isFixed;
  }

  private lasting(kept: KeptPairs, fields: Fields, over: Fields, top: Fields, event: LogEvent, out: Bytes): void {
    const phrase = kept.get(fields);
    if (phrase !== undefined && !overlaps(fields, over) && !overlaps(fields, top)) return out.phrase(phrase);
    const start = out.length;
    if (this.pairs(fields, over, top, event, out) && CallEvent.hasFixedFields(event)) kept.keep(fields, start, out);
  }

  /** For a value of a kind that the store does not take under its own name. */
  private otherLabel(known: Key, json: string, fields: Fields, event: LogEvent): Phrase {
    const name = known.shape!.otherwise;
    const isFree = name !== undefined && json.startsWith('"') && event.get(name) === undefined && !this.claims(name);
    return isFree ? labelOf(name) : this.freeLabel(known, fields, event);
  }

  private freeLabel({ key, name }: Key, fields: Fields, event: LogEvent): Phrase {
    const isTaken = (other: string): boolean => has(fields, other) || event.get(other) !== undefined;
    // Keys that differ only by their first underscores may all be moving, so each leaves a place for the shorter ones.
    let rivals = 0;
    for (let at = 1; key[at - 1] === '_'; at++) if (isTaken(key.slice(at))) rivals++;
    for (let prefix = '_'; ; prefix += '_') {
      const isFree = !isTaken(prefix + key) && !this.claims(prefix + name);
      if (isFree && rivals-- === 0) return labelOf(prefix + name);
    }
  }
}

function has(fields: Fields, key: string): boolean {
  return fields !== NO_FIELDS && Object.hasOwn(fields, key);
}

function overlaps(fields: Fields, others: Fields): boolean {
  if (others === NO_FIELDS) return false;
  for (const key in fields) for (const other in others) if (other === key) return true;
  return false;
}
