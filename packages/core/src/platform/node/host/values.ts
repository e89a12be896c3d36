const util = process.getBuiltinModule('node:util');

export const inspect: typeof util.inspect = util.inspect;

type Kind =
  | 'ArrayBuffer'
  | 'BoxedPrimitive'
  | 'DataView'
  | 'Date'
  | 'Map'
  | 'NativeError'
  | 'Proxy'
  | 'RegExp'
  | 'Set'
  | 'TypedArray'
  | 'WeakMap'
  | 'WeakSet';

/** Tests for the built-in kinds of object, of any realm. */
export const types: Pick<typeof util.types, `is${Kind}`> = util.types;
