import { shapesOf, type Shape } from './shapes.js';

/** Getters can make up objects without end. What lies past this many is hidden unseen. */
const MAX_OBJECTS = 200_000;

/** What to hide. */
export interface Secrets {
  isSecretKey(key: unknown): boolean;
  /** `text` with its secrets hidden. */
  clean(text: string): string;
  readonly replacement: string;
}

/**
 * `root` without its secrets. Only the objects on the way to a secret are copied, and nothing is changed.
 * It does not recurse, so depth and cycles are no trouble.
 */
export function scrub<T extends object>(root: T, secrets: Secrets): T {
  const holders = new Map<object, object[]>([[root, []]]);
  const shapes = new Map<object, Shape>();
  const tainted = new Set<object>();
  const hidden = (key: unknown, value: unknown): unknown => {
    if (value !== undefined && secrets.isSecretKey(key)) return secrets.replacement;
    return typeof value === 'string' ? secrets.clean(value) : value;
  };

  // A Map's loop also reaches the entries that are added during it.
  for (const object of holders.keys()) {
    const views = shapesOf(object);
    shapes.set(object, views[0]!);
    for (const { entries } of views) {
      for (const entry of entries) {
        if (!Object.is(hidden(...entry), entry[1])) tainted.add(object);
        for (const member of secrets.isSecretKey(entry[0]) ? [] : entry.filter(isObject)) {
          if (holders.has(member)) holders.get(member)!.push(object);
          else if (holders.size < MAX_OBJECTS) holders.set(member, [object]);
          else tainted.add(object);
        }
      }
    }
  }
  for (const object of tainted) for (const holder of holders.get(object)!) tainted.add(holder);

  const copies = new Map([...tainted].map((object) => [object, shapes.get(object)!.create()]));
  const safe = (value: unknown): unknown =>
    !isObject(value) ? value : holders.has(value) ? (copies.get(value) ?? value) : '[cut]';
  for (const [object, copy] of copies) {
    const { entries, put } = shapes.get(object)!;
    for (const [key, value] of entries) put(copy, safe(key), safe(hidden(key, value)));
  }
  return safe(root) as T;
}

export function isObject(value: unknown): value is object {
  return Object(value) === value;
}
