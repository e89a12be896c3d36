import { isObject, type Fields } from './fields.js';
import { MAX_OBJECTS, NOT_PLAIN, remakePlain, type Changes } from './remake-plain.js';
import type { Shape } from './shapes.js';

/** What is done to a value and to all that it holds. */
export interface Visitor extends Changes {
  /** What takes the place of a key. */
  rename(key: unknown): unknown;
  /** Undefined for an object that stays as it is. `level` is how deep it lies. */
  shapeOf(object: object, level: number): Shape | undefined;
  /** What becomes of an object that is not looked into: it is too `deep`, or one too `many`. */
  unseen(object: object, why: 'deep' | 'many'): unknown;
}

interface Visit {
  readonly level: number;
  readonly holders: Visit[];
  shape: Shape | undefined;
  /** For each member, what has become of its key and of its value. */
  readonly results: unknown[];
}

/** `value` as a visitor changes it. Only the objects on the way to a change are copied, and nothing is changed in place. */
export function remake(value: unknown, visitor: Visitor): unknown {
  if (!isObject(value)) return value;
  const plain = remakePlain(value, visitor, false);
  return plain === NOT_PLAIN ? remakeAny(value, visitor) : plain;
}

/** As `remake`, for fields that are shown one by one. */
export function remakeFields(fields: Fields, visitor: Visitor): Fields {
  const plain = remakePlain(fields, visitor, true);
  return (plain === NOT_PLAIN ? remakeAny(fields, visitor) : plain) as Fields;
}

/** It goes level by level and does not recurse, so depth and cycles are no trouble. What was shared stays shared. */
export function remakeAny(root: object, visitor: Visitor): unknown {
  const visits = new Map<unknown, Visit>([[root, { level: 0, holders: [], shape: undefined, results: [] }]]);
  const changed = new Set<Visit>();

  function follow(value: unknown, holder: Visit): unknown {
    if (!isObject(value)) return value;
    let visit = visits.get(value);
    if (!visit) {
      if (holder.level >= visitor.depth) return visitor.unseen(value, 'deep');
      if (visits.size >= MAX_OBJECTS) return visitor.unseen(value, 'many');
      visits.set(value, (visit = { level: holder.level + 1, holders: [], shape: undefined, results: [] }));
    }
    visit.holders.push(holder);
    return value;
  }

  // A Map's loop also reaches the entries that are added during it.
  for (const [object, visit] of visits) {
    const shape = (visit.shape = visitor.shapeOf(object as object, visit.level));
    if (!shape) continue;
    if (shape.isStandIn || visitor.copiesAll) changed.add(visit);
    let names: Map<unknown, number> | undefined;
    for (const { key, value, isUnshown } of shape.members) {
      let name = follow(visitor.rename(key), visit);
      if (typeof name === 'string' && name !== key) name = distinct(name, (names ??= new Map()));
      const given = visitor.change(key, value);
      const result = isUnshown ? given : follow(given, visit);
      if (!Object.is(name, key) || !Object.is(result, value)) changed.add(visit);
      visit.results.push(name, result);
    }
  }
  for (const visit of changed) for (const holder of visit.holders) changed.add(holder);

  const copies = new Map([...changed].map((visit) => [visit as Visit | undefined, visit.shape!.create()]));
  const copyOf = (value: unknown): unknown => {
    const visit = isObject(value) ? visits.get(value) : undefined;
    return copies.has(visit) ? copies.get(visit) : value;
  };
  for (const visit of changed) {
    const { shape, results } = visit;
    const copy = copies.get(visit) as object;
    shape!.members.forEach(({ put }, at) => put(copy, copyOf(results[2 * at]), copyOf(results[2 * at + 1])));
  }
  return copyOf(root);
}

/** Several keys may get one name, and none of their values is to be lost. */
function distinct(name: string, counts: Map<unknown, number>): string {
  const count = (counts.get(name) ?? 0) + 1;
  counts.set(name, count);
  return count === 1 ? name : `${name}-${count}`;
}
