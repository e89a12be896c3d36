interface Class {
  readonly prototype: object;
}

/**
 * Makes `instanceof` accept the objects of every copy's class of this name. The mark is a registered symbol on the
 * prototype, so a subclass without a mark of its own is tested in the usual way.
 */
export function brand(Branded: Class, name: string): void {
  const mark = Symbol.for(`millrace.class.${name}`);
  if (Object.hasOwn(Branded.prototype, mark)) return;
  Object.defineProperty(Branded.prototype, mark, { value: true });
  Object.defineProperty(Branded, Symbol.hasInstance, {
    configurable: true,
    value(this: Class, value: unknown): boolean {
      if (!Object.hasOwn(this.prototype, mark)) return Function.prototype[Symbol.hasInstance].call(this, value);
      // Only the prototype is asked, so an application's Proxy sees no more than it does of a plain `instanceof`.
      return (
        Object(value) === value && (Object.getPrototypeOf(value) as Record<symbol, unknown> | null)?.[mark] === true
      );
    },
  });
}

/** Brands each class among a package's exports, under the name that it is exported by. */
export function brandClasses(exports: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(exports))
    if (typeof value === 'function' && /^[A-Z]/.test(name)) brand(value, name);
}
