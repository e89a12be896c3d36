import { Level, type Logger } from '@millrace/core';
import { asCallerOf, isObject, maskedUrl } from '@millrace/core/internal';
import { isError, read, toLogger, unreadable } from '@millrace/core/spi';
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
  const root = new Bridge(toLogger(logger), {}, undefined);
  const { fatal, error, warn, info, debug, trace, silent } = root;
  // An application may spread or destructure this one, so its members are its own.
  return {
    get level(): string {
      return root.level;
    },
    set level(name: string) {
      root.level = name;
    },
    ...{ fatal, error, warn, info, debug, trace, silent },
    child: (bindings, options) => root.child(bindings, options),
  };
}

const LEVELS = [Level.FATAL, Level.ERROR, Level.WARN, Level.INFO, Level.DEBUG, Level.TRACE];

/** Its members are not `#private`, since instrumentation wraps a logger in a Proxy or inherits from it. */
class Bridge implements FastifyLogger {
  declare fatal: LogFunction;
  declare error: LogFunction;
  declare warn: LogFunction;
  declare info: LogFunction;
  declare debug: LogFunction;
  declare trace: LogFunction;
  private readonly methods: (LogFunction | undefined)[] = new Array(LEVELS.length);

  // Fastify makes a logger for each request, which mostly uses one method. So each is made when it is first asked for.
  static {
    for (const [at, level] of LEVELS.entries()) {
      const name = level.name.toLowerCase();
      Object.defineProperty(this.prototype, name, {
        configurable: true,
        get(this: Bridge): LogFunction {
          return (this.methods[at] ??= this.methodFor(level));
        },
        set(this: Bridge, value: LogFunction): void {
          Object.defineProperty(this, name, { value, writable: true, configurable: true, enumerable: true });
        },
      });
    }
  }

  constructor(
    private readonly logger: Logger,
    private readonly known: Serializers,
    private floor: Level | undefined,
  ) {}

  get level(): string {
    const level = this.floor ?? this.logger.getLevel();
    return level === Level.OFF ? 'silent' : level === Level.ALL ? 'trace' : level.name.toLowerCase();
  }

  set level(name: string) {
    this.floor = levelOf(name);
  }

  silent(): void {}

  child(bindings: object, { level, serializers }: Parameters<FastifyLogger['child']>[1] = {}): FastifyLogger {
    const all = serializers ? { ...this.known, ...serializers } : this.known;
    return new Bridge(this.logger.child(serialized(bindings, all)), all, levelOf(level) ?? this.floor);
  }

  private methodFor(level: Level): LogFunction {
    const log: LogFunction = (...args) => {
      if (level.intLevel <= (this.floor ?? level).intLevel && this.logger.isEnabled(level))
        asCallerOf(log, () => write(this.logger, level, this.known, args));
    };
    return log;
  }
}

function levelOf(name: string = ''): Level | undefined {
  if (name === '') return undefined;
  return name === 'silent' ? Level.OFF : Level.getLevel(name);
}

/** pino's forms: `(text, ...args)`, `(error, text?, ...args)` and `(object, text?, ...args)`. */
function write(logger: Logger, level: Level, serializers: Serializers, args: unknown[]): void {
  const [fields, text] = args;
  if (args.length === 2 && typeof text === 'string' && isOrdinary(fields) && !NAMES_URL.test(text))
    return logger.log(level, serialized(fields, serializers), '{}', text);
  writeAny(logger, level, serializers, args);
}

/** Whether these are fields with no error, and no request or response themselves, as in nearly every call. */
function isOrdinary(value: unknown): value is object {
  try {
    const { constructor, err, socket, setHeader, raw } = value as Record<string, unknown>;
    return constructor === Object && !(err || socket || setHeader || raw);
  } catch {
    return false;
  }
}

function writeAny(logger: Logger, level: Level, serializers: Serializers, args: unknown[]): void {
  const first = typeof args[0] === 'object' && args[0] !== null ? keyed(args.shift() as object) : {};
  const inside = read(first, 'err');
  const given = isError(first) ? first : isError(inside) ? inside : undefined;
  const fields = first === given ? {} : serialized(first, serializers, given && 'err');
  const error = given && withoutQuery(given);
  if (typeof args[0] === 'string' && NAMES_URL.test(args[0])) args[0] = maskedUrls(args[0]);
  if (args.length === 0 && !error) return logger.log(level, fields);
  const call = [safely(() => fromPrintf(args.length > 0 ? args : [error!.message]))].flat();
  logger.log(level, fields, ...(call as [unknown]), ...(error ? [error] : []));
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
  return text.replace(/\?[^\s"]+/g, maskedUrl);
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
  const fields: Record<string, unknown> = {};
  for (const key in object) {
    if (key === leaveOut || !Object.prototype.hasOwnProperty.call(object, key)) continue;
    let value: unknown;
    try {
      value = (object as Record<string, unknown>)[key];
      if (Object.hasOwn(serializers, key)) value = withoutSecrets(key, serializers[key]!(value as never));
    } catch (error) {
      value = unreadable(error);
    }
    if (key === '__proto__') Object.defineProperty(fields, key, { value, enumerable: true });
    else fields[key] = value;
  }
  return fields;
}

function safely(compute: () => unknown): unknown {
  try {
    return compute();
  } catch (error) {
    return unreadable(error);
  }
}
