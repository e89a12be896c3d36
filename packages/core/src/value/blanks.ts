// Empty objects of each built-in kind, from which copies are made. None refers to the object that it stands for.
import { types } from '#host';
import { isMap, isSet, tagOf } from './fields.js';

/** Text names the kind of a function. A `toJSON` that returns its own object must still do so. */
const FUNCTIONS: Readonly<Record<string, () => object>> = {
  Function: () =>
    function (this: unknown) {
      return this;
    },
  AsyncFunction: () => async () => {},
  GeneratorFunction: () => function* () {},
  AsyncGeneratorFunction: () => async function* () {},
  class: () => class {},
};

export function blankOf(object: object): object {
  if (typeof object === 'function') {
    const kind = /^class\b/.test(Function.prototype.toString.call(object)) ? 'class' : tagOf(object);
    return Object.defineProperty((FUNCTIONS[kind] ?? FUNCTIONS.Function!)(), 'name', { value: object.name });
  }
  if (types.isDate(object)) return new Date(Date.prototype.getTime.call(object));
  if (types.isRegExp(object)) return new RegExp(object);
  if (types.isWeakMap(object)) return new WeakMap();
  if (types.isWeakSet(object)) return new WeakSet();
  return isMap(object) ? new Map() : isSet(object) ? new Set() : {};
}

/** An Error keeps alive the objects and the functions of each frame that it has captured, so this captures none. */
export function blankError(): Error {
  const limit = Error.stackTraceLimit;
  // Reflect.set, unlike assignment, survives --frozen-intrinsics.
  const isLimited = Reflect.set(Error, 'stackTraceLimit', 0);
  const error = new Error();
  if (isLimited) Error.stackTraceLimit = limit;
  // No frame lies below a function that is not running.
  else Error.captureStackTrace?.(error, blankOf);
  return error;
}
