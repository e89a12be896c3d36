import { KEPT_MEMBERS } from './bounds.js';
import { fieldValue, isData, isObject, isRecord, type Fields } from './fields.js';
import { MASK } from './headers.js';
import { remake, Unchanging } from './remake.js';
import { ownShape, type Shape } from './shapes.js';

/** By each object that has gone from its place, what is there now. */
export type Replacements = Map<unknown, unknown>;

/** No getter is called. */
function valueAt(object: object, key: string): unknown {
  return Object.getOwnPropertyDescriptor(object, key)?.value;
}

function holds(holder: unknown, object: object, depth: number): boolean {
  if (holder === object) return true;
  if (depth === 0 || !isRecord(holder) || holder.constructor !== Object) return false;
  return Object.keys(holder).some((key) => holds(valueAt(holder, key), object, depth - 1));
}

/** Compares sets of fields before and after a change. A field that was removed, and not just moved, gets the mask. */
export function replacementsIn(before: readonly Fields[], after: readonly Fields[]): Replacements {
  const found: Replacements = new Map();
  const note = (old: unknown, now: unknown): unknown =>
    isObject(old) && old !== now && !found.has(old) && found.set(old, now);
  for (const [at, fields] of before.entries()) {
    for (const key of Object.keys(fields)) {
      const [old, now] = [valueAt(fields, key), fieldValue(after[at]!, key)];
      if (now !== undefined) note(old, now);
      else if (isObject(old) && !after.some((other) => holds(other, old, 3))) note(old, MASK);
    }
  }
  // A Map's loop also reaches the entries that are added during it.
  for (const [old, now] of found) {
    if (!isObject(now) || ArrayBuffer.isView(now) || found.size > 10 * KEPT_MEMBERS) continue;
    for (const key of Object.keys(now)) note(valueAt(old as object, key), valueAt(now, key));
  }
  return found;
}

class Replacing extends Unchanging {
  override readonly depth = 4;

  constructor(private readonly replacements: Replacements) {
    super();
  }

  override change(_: unknown, value: unknown): unknown {
    return this.replacements.has(value) ? this.replacements.get(value) : value;
  }

  shapeOf(object: object): Shape | undefined {
    return isData(object) ? ownShape(object, this) : undefined;
  }
}

/** A value in which each of those objects is replaced, as far down as a message shows. */
export function withReplacements(value: unknown, replacements: Replacements): unknown {
  return replacements.size === 0 ? value : remake(value, new Replacing(replacements));
}
