export function tagOf(value: unknown): string {
  try {
    return Object.prototype.toString.call(value).slice('[object '.length, -1);
  } catch {
    return 'Object'; // a revoked Proxy
  }
}

const tagged =
  (...tags: string[]) =>
  (value: unknown): boolean =>
    typeof value === 'object' && tags.includes(tagOf(value));

/** The language has no way to tell any other Proxy. */
function isRevoked(value: unknown): boolean {
  try {
    Array.isArray(value);
    return false;
  } catch {
    return true;
  }
}

export const types = {
  isArrayBuffer: tagged('ArrayBuffer'),
  isBoxedPrimitive: tagged('String', 'Number', 'Boolean', 'Symbol', 'BigInt'),
  isDataView: tagged('DataView'),
  isDate: tagged('Date'),
  isMap: tagged('Map'),
  isNativeError: tagged('Error'),
  isProxy: isRevoked,
  isRegExp: tagged('RegExp'),
  isSet: tagged('Set'),
  isTypedArray: (value: unknown): boolean => ArrayBuffer.isView(value) && tagOf(value) !== 'DataView',
  isWeakMap: tagged('WeakMap'),
  isWeakSet: tagged('WeakSet'),
};
