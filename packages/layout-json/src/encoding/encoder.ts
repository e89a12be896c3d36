import {
  cut,
  errorParts,
  flat,
  head,
  inspect,
  isError,
  MAX_TEXT_LENGTH,
  numberText,
  showCompact,
  unreadable,
} from '@millrace/core/spi';

const MAX_DEPTH = 100;
const MAX_KEYS = 2000;
const MAX_BINARY = 4096;
const SHORT = 100;
/** But for line breaks, which are all that a stack usually has. */
const NEEDS_ESCAPES = /[^\n !#-[\]-\ud7ff]/;
/** By their tags, since touching `Headers` would load all of fetch. */
const PAIRS = /^\[object (?:Headers|URLSearchParams)]$/;
const CUT = '"[cut]"';

/** What goes before the value of a key. */
interface Labels {
  readonly first: string;
  readonly later: string;
}

/**
 * Writes any value as JSON, and never throws. The libraries for this turn an Error or a Map into `{}` unless given a
 * replacer, which makes them several times slower, and none bounds what shared references can expand to.
 */
export class Encoder {
  readonly #limit: number;
  readonly #suffix: string | undefined;
  readonly #keys = new Map<string, Labels>();
  /** The objects being written, outermost first. */
  readonly #open: object[] = [];
  /** How many more characters the outermost may take. */
  #room = 0;

  /** A string longer than `limit` is cut, and ends in `suffix`. */
  constructor(limit: number = MAX_TEXT_LENGTH, suffix?: string) {
    this.#limit = Math.min(limit, MAX_TEXT_LENGTH);
    this.#suffix = suffix;
  }

  string(text: string): string {
    if (text.length > this.#limit)
      return JSON.stringify(this.#suffix === undefined ? cut(text) : head(text, this.#limit) + this.#suffix);
    if (text.length > SHORT) return NEEDS_ESCAPES.test(text) ? JSON.stringify(text) : `"${text.replace(/\n/g, '\\n')}"`;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < 32 || code === 34 || code === 92 || code >= 0xd800) return JSON.stringify(text);
    }
    return `"${text}"`;
  }

  /** Any value as a JSON string. */
  stringified(value: unknown): string {
    return value === undefined ? '' : this.string(showCompact(value));
  }

  /** Empty for what JSON leaves out: `undefined` and functions. */
  value(value: unknown): string {
    switch (typeof value) {
      case 'string':
        return this.string(value);
      case 'number':
        return Number.isFinite(value) ? numberText(value) : 'null';
      case 'boolean':
        return value ? 'true' : 'false';
      case 'object':
        return value === null ? 'null' : this.#guarded(value);
      case 'bigint':
      case 'symbol':
        return this.string(String(value));
      default:
        return '';
    }
  }

  #guarded(value: object): string {
    const open = this.#open;
    if (open.length === 0) this.#room = MAX_TEXT_LENGTH;
    else if (open.includes(value)) return '"[Circular]"';
    else if (open.length >= MAX_DEPTH) return CUT;
    open.push(value);
    try {
      return this.#object(value);
    } catch (error) {
      return this.string(unreadable(error));
    } finally {
      open.pop();
    }
  }

  #object(value: object): string {
    if (Array.isArray(value)) return this.#items(value);
    const { constructor, toJSON } = value as { constructor?: unknown; toJSON?: unknown };
    if (constructor === Object && toJSON === undefined) return this.#members(value);
    if (isError(value)) return this.#error(value);
    if (ArrayBuffer.isView(value) && value.byteLength > MAX_BINARY) return this.string(inspect(value));
    if (typeof toJSON === 'function') {
      const json: unknown = toJSON.call(value);
      return json === value ? this.#members(value) : this.value(json);
    }
    if (value instanceof Map)
      return this.#members(Object.fromEntries([...value].map(([key, member]) => [showCompact(key), member])));
    if (PAIRS.test(Object.prototype.toString.call(value)))
      return this.#members(Object.fromEntries(value as URLSearchParams));
    if (value instanceof Set) return this.#items([...value]);
    return value instanceof RegExp ? this.string(String(value)) : this.#members(value);
  }

  #error(error: Error): string {
    const { name, message, stack, properties, cause, errors } = errorParts(error);
    let text = `{"type":${this.string(name)},"message":${this.string(message)},"stack":${this.#counted(stack, 0)}`;
    for (const [key, value] of properties) text += this.#member(key === 'type' ? '_type' : key, value, false);
    return `${text}${this.#member('cause', cause, false)}${this.#member('errors', errors, false)}}`;
  }

  #items(items: readonly unknown[]): string {
    let text = '';
    for (let at = 0; at < items.length; at++) {
      if (at > 0) text += ',';
      if (this.#room < 0) return `[${text}${CUT}]`;
      text += this.#counted(items[at], 5) || 'null';
    }
    return `[${text}]`;
  }

  #members(object: object): string {
    let text = '';
    for (const key in object) {
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue;
      if (this.#room < 0) return `${text + this.#member('...', '[cut]', text === '')}}`;
      let value: unknown;
      // Here rather than by `read`: inside for-in, V8 finds the value without a lookup.
      try {
        value = (object as Record<string, unknown>)[key];
      } catch (error) {
        value = unreadable(error);
      }
      text += this.#member(key, value, text === '');
    }
    return text === '' ? '{}' : `${text}}`;
  }

  /** The first member opens the object. */
  #member(key: string, value: unknown, isFirst: boolean): string {
    const json = this.#counted(value, key.length + 5);
    if (json === '') return '';
    const labels = this.#labels(key);
    return (isFirst ? labels.first : labels.later) + json;
  }

  #counted(value: unknown, overhead: number): string {
    this.#room -= typeof value === 'string' ? overhead + value.length : overhead;
    return this.value(value);
  }

  #labels(key: string): Labels {
    let labels = this.#keys.get(key);
    if (labels === undefined) {
      if (this.#keys.size >= MAX_KEYS) this.#keys.clear();
      labels = { first: flat(`{${JSON.stringify(key)}:`), later: flat(`,${JSON.stringify(key)}:`) };
      if (key.length <= SHORT) this.#keys.set(key, labels);
    }
    return labels;
  }
}

/** What an error has beside its name, message and stack. */
export function errorDetails(error: Error): Record<string, unknown> {
  const { properties, cause, errors } = errorParts(error);
  return { ...Object.fromEntries(properties), cause, errors };
}
