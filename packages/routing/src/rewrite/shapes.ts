import { errorParts, isError, read } from '@millrace/core/spi';

type Entry = readonly [key: unknown, value: unknown];

/** An object as a layout would see it, and how to make a likeness of it. */
export interface Shape {
  readonly entries: Entry[];
  /** An empty object of the same kind. */
  create(): object;
  put(copy: object, key: unknown, value: unknown): void;
}

function define(copy: object, key: unknown, value: unknown, enumerable: boolean = true): void {
  Object.defineProperty(copy, key as PropertyKey, { value, enumerable, writable: true, configurable: true });
}

/** Symbols too, since `util.inspect` shows them. */
function ownEntries(value: object): Entry[] {
  const keys = Reflect.ownKeys(value).filter((key) => Object.prototype.propertyIsEnumerable.call(value, key));
  return keys.map((key) => [key, read(value, key)]);
}

function errorShape(error: Error): Shape {
  const { name, message, stack, cause, errors } = errorParts(error);
  const hidden = Object.entries({ name, message, stack, cause, errors }).filter(([, value]) => value !== undefined);
  const isHidden = (key: unknown): boolean => hidden.some(([name]) => name === key);
  return {
    entries: [...hidden, ...ownEntries(error).filter(([key]) => !isHidden(key))],
    create: () => Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error) as object) as Error,
    put: (copy, key, value) => define(copy, key, value, !isHidden(key)),
  };
}

/** The ways in which `value` may be shown, the one to copy first. With `toJSON` there are two, and a secret may be in either. */
export function shapesOf(value: object): Shape[] {
  try {
    return readShapes(value);
  } catch {
    // A Proxy that cannot be read here cannot be shown either.
    return [];
  }
}

/** For an object such as a URL, which JSON shows as a string. */
function textShape(json: string): Shape {
  return {
    entries: [[undefined, json]],
    create: () => ({}),
    put(copy, _, text): void {
      for (const method of ['toJSON', Symbol.for('nodejs.util.inspect.custom')])
        define(copy, method, () => text, false);
    },
  };
}

function jsonOf(value: object): unknown {
  try {
    return (value as { toJSON?: () => unknown }).toJSON?.();
  } catch {
    return undefined;
  }
}

function readShapes(value: object): Shape[] {
  if (ArrayBuffer.isView(value)) return [];
  if (isError(value)) return [errorShape(value)];
  const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (['Map', 'Headers', 'URLSearchParams', 'FormData'].includes(tag)) {
    return [
      {
        entries: [...(value as Iterable<Entry>)],
        create: () => new Map(),
        put: (copy, key, member) => void (copy as Map<unknown, unknown>).set(key, member),
      },
    ];
  }
  if (tag === 'Set') {
    const entries = [...(value as Set<unknown>)].map((member): Entry => [undefined, member]);
    return [{ entries, create: () => new Set(), put: (copy, _, member) => void (copy as Set<unknown>).add(member) }];
  }
  // A likeness is a plain object, and has no toJSON: the methods of a class may need private state, or give it away.
  const plain = (source: object): Shape => ({
    entries: ownEntries(source).filter(([key]) => key !== 'toJSON'),
    create: () => (Array.isArray(source) ? [] : {}),
    put: define,
  });
  const json = jsonOf(value);
  if (typeof json === 'string') return [textShape(json), plain(value)];
  const isOther = typeof json === 'object' && json !== null && json !== value;
  return isOther ? [...readShapes(json), plain(value)] : [plain(value)];
}
