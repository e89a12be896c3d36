import { Level, type Logger } from '@millrace/core';
import { isObject, maskedUrl } from '@millrace/core/internal';
import { isError, read, status, toLogger, unreadable } from '@millrace/core/spi';
import { bridgeLoggerOf, type BridgeLogger } from './bridge-logger.js';
import { fromPrintf } from './printf.js';

type Serializers = Readonly<Record<string, (value: never) => unknown>>;
type LogFunction = (...args: unknown[]) => void;

/** Fastify's own messages that quote a request's URL. */
const NAMES_URL = /^(?:Route \S+ not found|Reply was already sent)/;

/** What Fastify takes as its `loggerInstance`. */
export interface FastifyLogger {
  /** Setting it can make this logger quieter than the configuration says, but not louder. */
  level: string;
  fatal: LogFunction;
  error: LogFunction;
  warn: LogFunction;
  info: LogFunction;
  debug: LogFunction;
  trace: LogFunction;
  silent: LogFunction;
  child(bindings: object, options?: { readonly level?: string; readonly serializers?: Serializers }): FastifyLogger;
}

/** A logger with pino's calling style, for Fastify's `loggerInstance`. */
export function fastifyLogger(logger: Logger | string = 'fastify'): FastifyLogger {
  return bridgeTo({ target: bridgeLoggerOf(toLogger(logger)), serializers: {}, floor: undefined });
}

interface State {
  readonly target: BridgeLogger;
  readonly serializers: Serializers;
  floor: Level | undefined;
}

const STATE = Symbol('state');

/** All loggers share it: with an accessor of its own, each would be a new kind of object to V8, and slow to make. */
const LEVEL = {
  configurable: true,
  enumerable: true,
  get(this: { [STATE]: State }): string {
    const level = this[STATE].floor ?? this[STATE].target.getLevel();
    return level === Level.OFF ? 'silent' : level === Level.ALL ? 'trace' : level.name.toLowerCase();
  },
  set(this: { [STATE]: State }, name: string): void {
    this[STATE].floor = levelOf(name);
  },
};

/** An application may spread or destructure a logger, so its members are its own and need no `this`. */
function bridgeTo(state: State): FastifyLogger {
  const fatal: LogFunction = (...args) => log(state, Level.FATAL, fatal, args);
  const error: LogFunction = (...args) => log(state, Level.ERROR, error, args);
  const warn: LogFunction = (...args) => log(state, Level.WARN, warn, args);
  const info: LogFunction = (...args) => log(state, Level.INFO, info, args);
  const debug: LogFunction = (...args) => log(state, Level.DEBUG, debug, args);
  const trace: LogFunction = (...args) => log(state, Level.TRACE, trace, args);
  const child: FastifyLogger['child'] = (bindings, options) => {
    if (options) checkOptions(options);
    const serializers = options?.serializers ? { ...state.serializers, ...options.serializers } : state.serializers;
    const target = state.target.child(serialized(bindings, serializers));
    return bridgeTo({ target, serializers, floor: levelOf(options?.level) ?? state.floor });
  };
  const bridge = { fatal, error, warn, info, debug, trace, silent, child, [STATE]: state };
  return Object.defineProperty(bridge, 'level', LEVEL) as typeof bridge & { level: string };
}

/** pino would act on these, and one of them keeps secrets. */
function checkOptions({ redact, msgPrefix }: Record<string, unknown>): void {
  if (redact) status.warn("A child logger's redact option has no effect. Use a RedactRewritePolicy.", 'fastify redact');
  if (msgPrefix) status.warn("A child logger's msgPrefix option has no effect. Use a field.", 'fastify msgPrefix');
}

function silent(): void {}

function levelOf(name: string = ''): Level | undefined {
  if (name === '') return undefined;
  return name === 'silent' ? Level.OFF : Level.getLevel(name);
}

function log({ target, serializers, floor }: State, level: Level, method: LogFunction, args: unknown[]): void {
  if ((floor !== undefined && level.intLevel > floor.intLevel) || !target.isEnabled(level)) return;
  const fields = args[0];
  const text = args[1];
  if (args.length === 2 && typeof text === 'string' && isOrdinary(fields) && !NAMES_URL.test(text))
    target.log(level, method, serialized(fields, serializers), '{}', text);
  else target.log(level, method, ...callOf(args, serializers));
}

/** Whether these are fields with no error, and no request or response themselves, as in nearly every call. */
function isOrdinary(value: unknown): value is object {
  try {
    if ((value as object).constructor !== Object) return false;
    for (const key in value as object)
      if (key === 'err' || key === 'socket' || key === 'setHeader' || key === 'raw') return false;
    return true;
  } catch {
    return false;
  }
}

/** Turns pino's forms into ours: `(text, ...args)`, `(error, text?, ...args)` and `(object, text?, ...args)`. */
function callOf(args: unknown[], serializers: Serializers): [unknown, ...unknown[]] {
  // As in pino, a missing object or text is passed over.
  if (args.length > 1 && (args[0] === undefined || args[0] === null)) args.shift();
  if (args.length === 2 && isObject(args[0]) && args[1] === undefined) args.pop();
  const first = typeof args[0] === 'object' && args[0] !== null ? keyed(args.shift() as object) : {};
  const inside = read(first, 'err');
  const given = isError(first) ? first : isError(inside) ? inside : undefined;
  const fields = first === given ? {} : serialized(first, serializers, given && 'err');
  const error = given && withoutQuery(given);
  if (typeof args[0] === 'string' && NAMES_URL.test(args[0])) args[0] = maskedUrls(args[0]);
  if (args.length === 0 && !error) return [fields];
  const call = [safely(() => fromPrintf(args.length > 0 ? args : [error!.message]))].flat();
  return [fields, ...call, ...(error ? [error] : [])];
}

/** As in pino, a request or a response in the place of the fields goes under the key of its serializer. */
function keyed(object: object): object {
  if (read(object, 'method') && read(object, 'headers') && read(object, 'socket')) return { req: object };
  return isResponse(object) || (isResponse(read(object, 'raw')) && 'send' in object) ? { res: object } : object;
}

function isResponse(value: unknown): boolean {
  return isObject(value) && typeof read(value, 'setHeader') === 'function';
}

/** Fastify's own serializer gives the URL as it came. */
function withoutSecrets(key: string, value: unknown): unknown {
  const isPlain = key === 'req' && isObject(value) && Object.getPrototypeOf(value) === Object.prototype;
  const url = isPlain ? (value as { url?: unknown }).url : undefined;
  const masked = typeof url === 'string' ? maskedUrl(url) : url;
  return masked === url ? value : { ...(value as object), url: masked };
}

function maskedUrls(text: string): string {
  return text.replace(/[?;][^\s"]+/g, maskedUrl);
}

/** A copy, since the application may hold the error too. */
function withoutQuery(error: Error): Error {
  if (!NAMES_URL.test(String(read(error, 'message')))) return error;
  const texts = (['message', 'stack'] as const).map((key) => [
    key,
    { value: maskedUrls(String(error[key])), configurable: true },
  ]);
  return Object.create(
    Object.getPrototypeOf(error) as object,
    { ...Object.getOwnPropertyDescriptors(error), ...Object.fromEntries(texts) } as PropertyDescriptorMap,
  ) as Error;
}

/** Fastify logs live requests and replies, which only their serializers make fit to keep. */
function serialized(object: object, serializers: Serializers, leaveOut?: string): object {
  if (leaveOut === undefined && isAsItStands(object, serializers)) return object;
  const fields: Record<string, unknown> = {};
  for (const key in object) {
    if (key === leaveOut || !Object.prototype.hasOwnProperty.call(object, key)) continue;
    let value: unknown;
    try {
      value = (object as Record<string, unknown>)[key];
      if (value !== undefined && Object.hasOwn(serializers, key))
        value = withoutSecrets(key, serializers[key]!(value as never));
    } catch (error) {
      value = unreadable(error);
    }
    if (key === '__proto__') Object.defineProperty(fields, key, { value, enumerable: true });
    // V8 adds a member much faster by a name in the source than by a variable.
    else if (key === 'req') fields.req = value;
    else if (key === 'res') fields.res = value;
    else fields[key] = value;
  }
  return fields;
}

function isAsItStands(object: object, serializers: Serializers): boolean {
  for (const key in object) for (const name in serializers) if (key === name) return false;
  return object.constructor === Object;
}

function safely(compute: () => unknown): unknown {
  try {
    return compute();
  } catch (error) {
    return unreadable(error);
  }
}
