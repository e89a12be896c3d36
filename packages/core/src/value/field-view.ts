// What an object shows when it is given as the fields, and so is taken apart.
import { errorMembers } from './errors.js';
import { isRecord, mergeFields, NO_FIELDS, withoutSymbols, type Fields } from './fields.js';
import { putHidden, returning } from './shapes.js';
import { agreed, asData, asText, COMPACT, INSPECT, isError } from './view.js';

/** The members that JSON shows of an object. Undefined if it shows something else, such as a string. */
export function membersOf(object: object): Fields | undefined {
  try {
    if (!((object as Fields).toJSON !== undefined || 'headers' in object || 'pipe' in object)) return object as Fields;
  } catch {
    return object as Fields; // a Proxy
  }
  return shownMembers(object);
}

function shownMembers(object: object): Fields | undefined {
  const data = asData(object);
  if (isError(data)) return Object.fromEntries(errorMembers(data).properties);
  if (data === object) return object as Fields;
  return isRecord(data) ? mergeFields(NO_FIELDS, data) : undefined;
}

/** Has `members` show in text what their object does. */
export function lendText(object: object, members: Fields): void {
  if (members !== object)
    putHidden(members, INSPECT, (depth: number, options: object) => asText(object, depth, options));
}

/** An object as fields. */
export function fieldsOf(object: object): Fields {
  const members = membersOf(object);
  if (members !== object && members && hasInspect(object)) lendText(object, members);
  return members ?? { value: object };
}

/** A copy of `base` with the fields of `object`. */
export function extendFields(base: Fields, object: object): Fields {
  const more = object instanceof Error ? shownMembers(object)! : fieldsOf(Object(object) as object);
  const all = mergeFields(base, more);
  if (hasInspect(more) || hasInspect(base)) {
    const text = mergeFields(textFields(base), textFields(more));
    putHidden(all, INSPECT, () => text);
  }
  return all;
}

/** `next`, which is to take the place of `fields`. What a custom inspect of those has hidden stays hidden in text. */
export function withTextOf(fields: Fields, next: Fields): Fields {
  if (!hasInspect(fields)) return next;
  const copy = withoutSymbols(next);
  putHidden(copy, INSPECT, returning(agreed(fields, copy, textFields(fields))));
  return copy;
}

/** Fields as text lists them, which a custom inspect has a say in. */
export function textFields(fields: Fields): Fields {
  if (!hasInspect(fields)) return fields;
  const shown = asText(fields, COMPACT.depth, COMPACT);
  return isRecord(shown) && (shown === fields || !hasInspect(shown)) ? shown : { value: shown };
}

export function hasInspect(object: object): boolean {
  try {
    return INSPECT in object;
  } catch {
    return false;
  }
}
