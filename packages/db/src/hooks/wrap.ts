export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Runs in place of a method. `call` runs the method, with the arguments as they are then. */
export type Around<Self = never> = (args: unknown[], call: () => unknown, self: Self) => unknown;

/** Takes the place of a function, with its name, length and properties, by which other wrappers may judge it. */
export function standIn<Self>(method: Method, around: Around<Self>, current = (): Method => method): Method {
  return new Proxy(method, {
    apply: (_, self: Self, args: unknown[]): unknown => around(args, () => current().apply(self, args), self),
  });
}

/**
 * Replaces a method, and gives what puts it back. The object lists the same keys. An inherited method is looked up at
 * each call, since a tracer may patch its prototype later, or take a patch off.
 */
export function wrap<Self>(object: object, name: string, around: Around<Self>): () => void {
  const methods = object as Record<string, Method>;
  const own = Object.getOwnPropertyDescriptor(object, name);
  const inherited = (): Method => Reflect.get(Object.getPrototypeOf(object) as object, name, object) as Method;
  const wrapper = standIn(methods[name]!, around, own ? undefined : inherited);
  const enumerable = own?.enumerable ?? false;
  Object.defineProperty(object, name, { value: wrapper, writable: true, configurable: true, enumerable });
  return () => {
    // If someone has wrapped ours since, it has to stay.
    if (methods[name] !== wrapper) return;
    if (own) Object.defineProperty(object, name, own);
    else delete methods[name];
  };
}

interface Shared {
  readonly arounds: WeakMap<object, Around>;
  readonly restore: () => void;
  users: number;
}

const sharedMethods = new WeakMap<object, Map<string, Shared>>();

/**
 * Wraps a method of a prototype for the objects that belong to `owner`. The method has one wrapper however many owners
 * there are, and keeps none of them alive.
 */
export function wrapFor<Self>(
  owner: object,
  ownerOf: (self: Self) => unknown,
  prototype: object,
  name: string,
  around: Around<Self>,
): () => void {
  const methods = sharedMethods.get(prototype) ?? new Map<string, Shared>();
  const method = methods.get(name) ?? share(ownerOf, prototype, name);
  sharedMethods.set(prototype, methods.set(name, method));
  method.arounds.set(owner, around);
  method.users++;
  return () => {
    method.arounds.delete(owner);
    if (--method.users > 0) return;
    method.restore();
    methods.delete(name);
  };
}

/** A function of its own, so that the wrapper does not close over its first owner. */
function share<Self>(ownerOf: (self: Self) => unknown, prototype: object, name: string): Shared {
  const arounds = new WeakMap<object, Around<Self>>();
  const restore = wrap<Self>(prototype, name, (args, call, self) => {
    const around = self ? arounds.get(ownerOf(self) as object) : undefined;
    return around ? around(args, call, self) : call();
  });
  return { arounds, restore, users: 0 };
}
