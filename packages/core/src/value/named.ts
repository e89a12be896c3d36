const classes = new WeakMap<object, new () => object>();

/** It is registered, since another copy of Millrace may have made the object. */
const IS_DATA = Symbol.for('millrace.data');

/** An object with these members and no methods, which text shows under the class name of `source`. */
export function namedAfter(source: object, members: object): object {
  const { constructor } = Object(Object.getPrototypeOf(source)) as { constructor: unknown };
  if (typeof constructor !== 'function' || constructor === Object) return { ...members };
  const { name } = constructor;
  if (!classes.has(constructor)) {
    const Named = { [name]: class {} }[name]!;
    Object.defineProperty(Named.prototype, IS_DATA, { value: true });
    classes.set(constructor, Named);
  }
  return Object.setPrototypeOf({ ...members }, classes.get(constructor)!.prototype as object) as object;
}

/** Whether `namedAfter` has made this object, or the one that it is a copy of. */
export function isNamedData(object: object): boolean {
  return IS_DATA in object;
}
