type Trap = (this: Pending, shell: object, ...rest: unknown[]) => unknown;

interface Pending {
  readonly load: () => object;
  readonly known: object;
}

const traps: Record<string, Trap> = {};

for (const name of Object.getOwnPropertyNames(Reflect).filter((each) => each !== 'apply' && each !== 'construct')) {
  traps[name] = function (shell, ...rest) {
    if (name !== 'get' || !Object.hasOwn(this.known, rest[0] as PropertyKey)) {
      const real = this.load();
      Object.setPrototypeOf(shell, Object.getPrototypeOf(real) as object);
      Object.defineProperties(shell, Object.getOwnPropertyDescriptors(real));
      // With no traps left, the proxy is the shell.
      Object.setPrototypeOf(this, null);
    }
    return (Reflect as unknown as Record<string, Trap>)[name]!.call(this, shell, ...rest);
  };
}

/**
 * An object that takes on the members and the prototype of what `load` returns, as soon as anything is asked of it
 * but the value of a member of `known`.
 */
export function standIn<T extends object>(load: () => T, known: Partial<T>, shell: object = { ...known }): T {
  return new Proxy(shell, { __proto__: traps, load, known } as ProxyHandler<object>) as T;
}

type Callable = (...args: unknown[]) => unknown;

/** As `standIn`, for a function or a class, which can be called, constructed and extended. */
export function functionStandIn(load: () => Callable, name: string): Callable {
  function shell(this: unknown, ...args: unknown[]): unknown {
    return new.target ? Reflect.construct(load(), args, new.target) : load().apply(this, args);
  }
  return standIn(load, { name }, Object.defineProperty(shell, 'name', { value: name }));
}
