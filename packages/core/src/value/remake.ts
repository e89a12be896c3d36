import { types } from '#host';
import { CUT, KEPT_VALUES, MAX_CHARACTERS, MAX_VALUES, OBJECT_COST, SHORT_STRING } from './bounds.js';
import { isObject, type Fields } from './fields.js';
import { NOT_PLAIN, remakePlain, wasTooLarge, type Changes } from './remake-plain.js';
import { replacedBy, type Reach, type Shape } from './shapes.js';

/** What is done to a value and to all that it holds. */
export interface Visitor extends Changes {
  readonly below?: ((key: unknown) => Visitor) | undefined;
  /** What takes the place of a key. */
  rename(key: unknown): unknown;
  /** Undefined for an object that stays as it is. `level` is how deep it lies. */
  shapeOf(object: object, level: number): Shape | undefined;
  /** What becomes of an object that is not looked into: it is too `deep`, or one too `many`. */
  unseen(object: object, why: 'deep' | 'many'): unknown;
}

/** A visitor that changes nothing, until a subclass says what does. */
export abstract class Unchanging implements Visitor, Reach {
  abstract readonly depth: number;
  readonly items: number = Infinity;
  readonly copiesAll: boolean = false;
  readonly callsGetters: boolean = false;
  readonly showsHidden: boolean = false;

  change(_key: unknown, value: unknown): unknown {
    return value;
  }

  changePlain(key: string, value: unknown): unknown {
    return this.change(key, value);
  }

  rename(key: unknown): unknown {
    return key;
  }

  unseen(object: object, why: 'deep' | 'many'): unknown {
    return why === 'many' ? CUT : object;
  }

  abstract shapeOf(object: object, level: number): Shape | undefined;
}

/** One object, as one visitor finds it. */
class Visit {
  readonly level: number;
  readonly holders: Visit[] = [];
  shape: Shape | undefined;
  /** For each member, what has become of its key and of its value: a Visit, for an object that is looked into. */
  readonly results: unknown[] = [];
  /** The object itself, or its copy once that is made. */
  result: unknown;

  constructor(
    readonly object: object,
    readonly visitor: Visitor,
    /** The one in which it was first found. */
    readonly parent: Visit | undefined,
  ) {
    this.result = object;
    this.level = parent ? parent.level + 1 : 0;
  }

  /** This visit or one around it, if that is of `object`. */
  enclosing(object: object): Visit | undefined {
    return this.object === object ? this : this.parent?.enclosing(object);
  }

  /** Unlike `instanceof`, this asks nothing of an application's Proxy. */
  readonly #isVisit = true;

  static resultOf(this: void, value: unknown): unknown {
    return isObject(value) && #isVisit in value ? value.result : value;
  }
}

/** `value` as a visitor changes it. Only the objects on the way to a change are copied, and nothing is changed in place. */
export function remake(value: unknown, visitor: Visitor): unknown {
  if (!isObject(value)) return value;
  const plain = remakePlain(value, visitor, false);
  return plain === NOT_PLAIN ? remakeAny(value, visitor, roomAfterShortcut()) : plain;
}

/** As `remake`, for fields that are shown one by one. */
export function remakeFields(fields: Fields, visitor: Visitor): Fields {
  const plain = remakePlain(fields, visitor, true);
  return (plain === NOT_PLAIN ? remakeAny(fields, visitor, roomAfterShortcut()) : plain) as Fields;
}

function roomAfterShortcut(): number {
  return wasTooLarge() ? KEPT_VALUES : MAX_VALUES;
}

/** As `remake`, without the shortcut. */
export function remakeAny(root: object, visitor: Visitor, room?: number): unknown {
  return remakeAll([[root, visitor]], room)[0];
}

/** It goes level by level and does not recurse, so depth and cycles are no trouble. What was shared stays shared. */
export function remakeAll(
  roots: readonly (readonly [value: object | undefined, visitor: Visitor])[],
  room: number = MAX_VALUES,
): unknown[] {
  const known = new Map<Visitor, Map<object, Visit>>();
  const queue: Visit[] = [];
  const changed = new Set<Visit>();
  let [values, characters] = [room, MAX_CHARACTERS];

  function follow(value: unknown, visitor: Visitor, holder?: Visit): unknown {
    if (!isObject(value)) return value;
    const visits = known.get(visitor) ?? known.set(visitor, new Map()).get(visitor)!;
    // A cycle stays one even where another visitor has taken over, which would show what the first has hidden.
    let visit = (known.size > 1 ? holder?.enclosing(value) : undefined) ?? visits.get(value);
    if (!visit) {
      if (holder && holder.level >= visitor.depth) return visitor.unseen(value, 'deep');
      if (holder && holder.level > 0 && values < 0) return visitor.unseen(value, 'many');
      values -= OBJECT_COST;
      visits.set(value, (visit = new Visit(value, visitor, holder)));
      queue.push(visit);
    }
    if (holder) visit.holders.push(holder);
    return visit;
  }

  function admitted(value: unknown): unknown {
    if (typeof value !== 'string' || value.length <= SHORT_STRING) return value;
    const hasRoom = characters > 0;
    characters -= value.length;
    return hasRoom ? value : CUT;
  }

  const made = roots.map(([root, visitor]) => follow(root, visitor));
  // An array's loop also reaches the items that are added during it.
  for (const visit of queue) {
    const { object, visitor, level } = visit;
    // No more objects are let in once the room is used up. Those that are in have as much again for their members,
    // which a long list must not take from the objects that came of the lists before it.
    const hasRoom = values > (isLongList(object) ? 0 : -room) || level === 0;
    const shape = (visit.shape = hasRoom ? visitor.shapeOf(object, level) : replacedBy(visitor.unseen(object, 'many')));
    if (!shape) continue;
    values -= shape.members.length;
    let isChanged = shape.isStandIn || visitor.copiesAll;
    let names: Map<unknown, number> | undefined;
    for (const { key, value, isUnshown } of shape.members) {
      let name = follow(visitor.rename(admitted(key)), visitor, visit);
      if (typeof name === 'string' && name !== key) name = distinct(name, (names ??= new Map()));
      const given = visitor.change(key, admitted(value));
      const result = isUnshown || !isObject(given) ? given : follow(given, visitor.below?.(key) ?? visitor, visit);
      isChanged ||= !Object.is(Visit.resultOf(name), key) || !Object.is(Visit.resultOf(result), value);
      visit.results.push(name, result);
    }
    if (isChanged) changed.add(visit);
  }

  for (const visit of changed) {
    visit.result = visit.shape!.create();
    for (const holder of visit.holders) changed.add(holder);
  }
  for (const { shape, results, result } of changed) {
    shape!.members.forEach(({ put }, at) =>
      put(result as object, Visit.resultOf(results[2 * at]), Visit.resultOf(results[2 * at + 1])),
    );
  }
  return made.map(Visit.resultOf);
}

/** Several keys may get one name, and none of their values is to be lost. */
function distinct(name: string, counts: Map<unknown, number>): string {
  const count = (counts.get(name) ?? 0) + 1;
  counts.set(name, count);
  return count === 1 ? name : `${name}-${count}`;
}

function isLongList(object: object): boolean {
  return !types.isProxy(object) && Array.isArray(object) && object.length > 100;
}
