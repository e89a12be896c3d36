import type { Configuration } from '@millrace/core';
import { NodeConfiguration, rootFromData, type Data } from '@millrace/core/spi';

/** A configuration from an object in the shape of `log4j2.json`. Throws a ConfigurationError that lists every problem. */
export function fromObject(value: object): Configuration {
  return new NodeConfiguration(rootFromData(toData(value)));
}

function toData(value: unknown): Data {
  if (Array.isArray(value)) return { items: () => value.filter((item) => item !== undefined).map(toData) };
  if (!isElement(value)) return { value };
  return {
    entries: () =>
      Object.entries(value).flatMap(([key, member]) => (member === undefined ? [] : { key, data: toData(member) })),
  };
}

/** Instances, such as a Level or a stream, and objects with methods are attribute values. */
function isElement(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return isPlain && Object.values(value).every((member) => typeof member !== 'function');
}
