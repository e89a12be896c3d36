import { Level } from '@millrace/core';
import { asCallerOf, errorOfStack, isStack, supply } from '@millrace/core/internal';
import { defaultContext, isError } from '@millrace/core/spi';
import { loggerNamed } from './names.js';
import { isPlainObject } from './plain.js';

type LogFunction = (message: unknown, ...rest: unknown[]) => void;

/** NestJS's `LoggerService`, by shape. */
export interface NestLogger {
  fatal: LogFunction;
  error: LogFunction;
  warn: LogFunction;
  log: LogFunction;
  debug: LogFunction;
  verbose: LogFunction;
}

/** A `LoggerService` for NestJS. A context such as `OrdersService` logs to `nest.OrdersService`, or below another `name`. */
export function nestLogger(name: string = 'nest'): NestLogger {
  const method = (level: Level): LogFunction =>
    function log(message, ...rest): void {
      asCallerOf(log, () => write(name, level, message, rest));
    };
  return {
    fatal: method(Level.FATAL),
    error: method(Level.ERROR),
    warn: method(Level.WARN),
    log: method(Level.INFO),
    debug: method(Level.DEBUG),
    verbose: method(Level.TRACE),
  };
}

function write(name: string, level: Level, given: unknown, rest: unknown[]): void {
  // Nest puts the context last, and a stack or undefined before or after it.
  const stackAt = rest.findLastIndex(isStack);
  const [stack] = stackAt < 0 ? [] : (rest.splice(stackAt, 1) as string[]);
  const context = typeof rest.at(-1) === 'string' ? rest.pop() : undefined;
  const log = loggerNamed(defaultContext(), [name, context].filter(Boolean).join('.'), name);
  if (typeof given === 'function' && !log.isEnabled(level)) return;
  const message = typeof given === 'function' ? textOf(given as () => unknown) : given;
  const fields = rest.some(isPlainObject) ? [Object.assign({}, ...rest.filter(isPlainObject)) as object] : [];
  const args = rest.filter((arg) => arg !== undefined && !isPlainObject(arg));
  const errorAt = args.findLastIndex(isError);
  const error = isError(message) ? message : errorAt >= 0 ? args.splice(errorAt, 1)[0] : stack && errorOfStack(stack);
  if (typeof message === 'object' && fields.length + args.length === 0 && !error) return log.log(level, message);
  const call = [...fields, '{}', isError(message) ? message.message : message, ...args, ...(error ? [error] : [])];
  log.log(level, ...(call as [unknown]));
}

/** As in Nest, a class stands for its name. */
function textOf(message: () => unknown): unknown {
  return /^class\b/.test(Function.prototype.toString.call(message)) ? message.name : supply(message);
}
