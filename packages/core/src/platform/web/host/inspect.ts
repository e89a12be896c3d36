import { tagOf, types } from './types.js';

interface Options {
  readonly depth?: number | null | undefined;
  readonly breakLength?: number | undefined;
  readonly maxArrayLength?: number | null | undefined;
  readonly maxStringLength?: number | null | undefined;
  readonly customInspect?: boolean | undefined;
}

const DEFAULTS = { depth: 2, breakLength: 80, maxArrayLength: 100, maxStringLength: 10_000, customInspect: true };
const CUSTOM = Symbol.for('nodejs.util.inspect.custom');

/** Shows a value in the notation of Node's `util.inspect`, though it does not lay long ones out in the same way. */
export const inspect = Object.assign(
  (value: unknown, options?: Options): string => show(value, { ...DEFAULTS, ...options }, []),
  { defaultOptions: DEFAULTS },
);

function show(value: unknown, options: Options, path: readonly object[]): string {
  if (typeof value === 'string') return quoted(value, options.maxStringLength ?? Infinity);
  if (typeof value === 'bigint') return `${value}n`;
  if (Object(value) !== value) return Object.is(value, -0) ? '-0' : String(value);
  if (types.isProxy(value)) return '<Revoked Proxy>';
  const object = value as Record<PropertyKey, unknown>;
  if (path.includes(object)) return '[Circular]';
  const depth = (options.depth ?? Infinity) - path.length;
  const custom = options.customInspect && object[CUSTOM];
  const own: unknown = typeof custom === 'function' ? custom.call(object, depth, options, inspect) : object;
  if (own !== object) return typeof own === 'string' ? own : show(own, options, [...path, object]);

  const name = (Object.getPrototypeOf(object) as object | null)?.constructor?.name ?? '[Object: null prototype]';
  const head = headOf(object, name);
  if (depth < 0) return head ?? `[${name}]`;
  const below = (member: unknown): string => show(member, options, [...path, object]);
  const isList = Array.isArray(object) || types.isTypedArray(object);
  const items = itemsOf(object, isList, options.maxArrayLength ?? Infinity, below);
  if ('isTrusted' in object && 'stopPropagation' in object) return eventText(object, name, below);
  const isText = tagOf(object) === 'String';
  const keys = types.isTypedArray(object) || isText ? [] : Reflect.ownKeys(object);
  for (const key of keys) {
    const found = Object.getOwnPropertyDescriptor(object, key);
    if (!found?.enumerable || (isList && /^\d+$/.test(String(key)))) continue;
    const label = typeof key === 'symbol' ? `[${String(key)}]` : /^[a-z_]\w*$/i.test(key) ? key : quoted(key, Infinity);
    items.push(`${label}: ${'value' in found ? below(found.value) : found.get ? '[Getter]' : '[Setter]'}`);
  }
  if (head !== undefined && items.length === 0) return head;

  const size = isList ? object.length : types.isMap(object) || types.isSet(object) ? object.size : undefined;
  const isBare = name === (isList ? 'Array' : 'Object');
  const prefix = head ?? (isBare ? '' : size === undefined ? name : `${name}(${String(size)})`);
  const [open, close] = [`${prefix}${prefix && ' '}${isList ? '[' : '{'}`, isList ? ']' : '}'];
  if (items.length === 0) return open + close;
  const line = `${open} ${items.join(', ')} ${close}`;
  const width = options.breakLength ?? Infinity;
  if (width === Infinity || (line.length + 2 * path.length <= width && !line.includes('\n'))) return line;
  return `${open}${`\n${items.join(',\n')}`.replaceAll('\n', '\n  ')}\n${close}`;
}

/** What stands before the properties of an object that is more than those. */
function headOf(object: object, name: string): string | undefined {
  if (typeof object === 'function') return `[Function${object.name ? `: ${object.name}` : ' (anonymous)'}]`;
  if (types.isDate(object)) return Date.prototype.toJSON.call(object) ?? 'Invalid Date';
  if (types.isRegExp(object) || object instanceof URL) return String(object);
  if (/Element$/.test(tagOf(object))) return elementText(object as Record<string, unknown>);
  if (types.isBoxedPrimitive(object)) return `[${name}: ${inspect(object.valueOf())}]`;
  if (!(object instanceof Error) && !types.isNativeError(object)) return undefined;
  const { stack } = object as Error;
  const title = Error.prototype.toString.call(object);
  // Only V8 starts a stack with the message.
  return typeof stack !== 'string' ? `[${title}]` : /\n +at /.test(stack) ? stack : `${title}\n${stack}`.trimEnd();
}

function itemsOf(object: object, isList: boolean, most: number, below: (member: unknown) => string): string[] {
  // What these hold is in no property.
  const isMap = types.isMap(object) || ['Headers', 'URLSearchParams', 'FormData'].includes(tagOf(object));
  if (!isList && !isMap && !types.isSet(object)) return [];
  const items: string[] = [];
  for (const item of object as Iterable<unknown>) {
    if (items.length >= most) break;
    items.push(isMap ? (item as unknown[]).map(below).join(' => ') : below(item));
  }
  const rest = (isList ? (object as unknown[]).length : (object as Set<unknown>).size) - items.length;
  return rest > 0 ? [...items, `... ${rest} more item${rest === 1 ? '' : 's'}`] : items;
}

function eventText(event: Record<string, unknown>, name: string, below: (member: unknown) => string): string {
  const keys = ['type', 'message', 'filename', 'lineno', 'error', 'reason', 'target'].filter((key) => event[key]);
  return `${name} { ${keys.map((key) => `${key}: ${below(event[key])}`).join(', ')} }`;
}

/** Without its value or its text, which may be the user's. */
function elementText({ localName, id }: Record<string, unknown>): string {
  return `<${String(localName)}${id && typeof id === 'string' ? `#${id}` : ''}>`;
}

function quoted(text: string, most: number): string {
  const inner = JSON.stringify(text.slice(0, most))
    .slice(1, -1)
    .replace(/\\"|\\\\|'/g, (found) => (found === "'" ? "\\'" : found === '\\"' ? '"' : found));
  return `'${inner}'${text.length > most ? `... ${text.length - most} more characters` : ''}`;
}
