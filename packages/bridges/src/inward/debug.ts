// A call of `debug` goes through three functions of its module, which are replaced here: `coerce` gets the first argument,
// a formatter gets the value of each `%o`, and `formatArgs` gets what is left. Between them they give back the call as it
// was made, with its objects whole, so that redaction can see into them.
import { Level } from '@millrace/core';
import { wrongArgument } from '@millrace/core/internal';
import { inspect, isError, readOptions } from '@millrace/core/spi';
import { muted } from '#platform/index';
import { once } from '../once.js';
import { uncoloured } from '../plain.js';
import { CONSOLE_SPECIFIERS, fromPrintfWithError } from '../printf.js';
import { Relay, type RelayOptions } from './relay.js';

type Formatter = (this: Debugger, value: unknown) => string;
type Log = (...args: unknown[]) => unknown;

/** What `debug('a:b')` returns. */
interface Debugger {
  readonly namespace: string;
  enabled: boolean;
  log?: Log | undefined;
}

/** The module `debug`. */
interface Debug {
  (namespace: string): Debugger;
  readonly formatters: Record<string, Formatter | undefined>;
  log: Log;
  enabled(namespace: string): boolean;
  coerce(value: unknown): unknown;
  formatArgs(this: Debugger, args: unknown[]): void;
  init?: ((instance: Debugger) => void) | undefined;
  namespaces?: unknown;
}

/** Stands in the text for a value that is kept aside. It is of Unicode's private use. */
const MARK = '\uE000';
const SPECIFIERS = { ...CONSOLE_SPECIFIERS, '%o': (value: unknown) => inspect(value, { breakLength: Infinity }) };

/** Whether this is the module `debug`, of version 2.6 or later. */
export function isDebug(value: unknown): boolean {
  const { formatArgs, formatters, coerce } = Object(value) as Partial<Debug>;
  return typeof value === 'function' && formatArgs?.length === 1 && Boolean(formatters && coerce);
}

/**
 * Sends what one copy of the module `debug` writes to the loggers below `debug`, at DEBUG. A level that is set on one
 * of those turns its namespaces on or off, whatever the variable DEBUG says. Returns what undoes that.
 */
export function captureDebug(debug: (namespace: string) => unknown, options: RelayOptions = {}): () => void {
  readOptions('captureDebug', {}, options, ['logger']);
  if (!isDebug(debug)) wrongArgument('captureDebug takes the module debug, of version 2.6 or later', debug);
  return once(debug, 'debug', () => {
    const relay = new Relay('debug', options.logger ?? 'debug', true);
    const module = debug as Debug;
    const { enabled, init, coerce, formatArgs, formatters } = module;
    const { o, O } = formatters;
    const switches = followLevels(module, relay);
    takeCalls(module, relay, switches.isOnlyOurs);
    return () => {
      switches.stop();
      Object.assign(module, { enabled, init, coerce, formatArgs });
      Object.assign(formatters, { o, O });
    };
  });
}

const loggerOf = (namespace: string): string => String(namespace).replaceAll(':', '.');

/** Has a namespace count as enabled while a level of ours opens it. */
function followLevels(debug: Debug, relay: Relay): { isOnlyOurs(instance: Debugger): boolean; stop(): void } {
  const { enabled, init } = debug;
  let isActive = true;
  const opens = (name: string): boolean => isActive && relay.opens(name, Level.DEBUG);
  let { namespaces } = debug;

  if (Object.getOwnPropertyDescriptor(debug('millrace'), 'enabled')?.get) {
    // From version 4.3 each instance asks `enabled` again whenever `namespaces` is another value than before.
    let [revision, current]: unknown[] = [];
    debug.enabled = (namespace) => enabled(namespace) || opens(loggerOf(namespace));
    Object.defineProperty(debug, 'namespaces', {
      configurable: true,
      get(): unknown {
        if (revision !== relay.revision) [revision, current] = [relay.revision, Object(namespaces ?? '')];
        return current;
      },
      set: (value: unknown) => void ([namespaces, revision] = [value, undefined]),
    });
  } else {
    debug.init = (instance) => {
      init?.(instance);
      const name = loggerOf(instance.namespace);
      let isOn = instance.enabled;
      Object.defineProperty(instance, 'enabled', { get: () => isOn || opens(name), set: (value) => (isOn = value) });
    };
  }

  return {
    isOnlyOurs: ({ namespace }) => opens(loggerOf(namespace)) && !enabled(namespace),
    stop() {
      isActive = false;
      Object.defineProperty(debug, 'namespaces', { value: namespaces, writable: true, configurable: true });
    },
  };
}

/** Logs each call. A `log` function of the application's still gets those that `debug` itself has turned on. */
function takeCalls(debug: Debug, relay: Relay, isOnlyOurs: (instance: Debugger) => boolean): void {
  const { coerce, formatArgs, formatters } = debug;
  let first: unknown;
  let kept: { letter: string; value: unknown; format: Formatter }[] = [];

  debug.coerce = (value) => ((kept = []), coerce((first = value)));
  for (const letter of ['o', 'O']) {
    const format = formatters[letter];
    if (format) formatters[letter] = (value) => (kept.push({ letter, value, format }), MARK);
  }

  debug.formatArgs = function (args) {
    const [values, given, own] = [kept, [...args], this.log];
    let [index, at] = [0, 0];
    const text = String(args[0]).replace(/%[sdifjoOc%]|\uE000/g, (match) => {
      if (match !== '%%') index++;
      if (match !== MARK || at >= values.length) return match;
      given.splice(index, 0, values[at]!.value);
      return `%${values[at++]!.letter}`;
    });
    given[0] = isError(first) ? first : text;
    const call = fromPrintfWithError(given.map(uncoloured), undefined, SPECIFIERS);
    relay.log({ name: loggerOf(this.namespace), level: Level.DEBUG, call });

    // `debug` calls the instance's `log` next.
    const isWanted = !isOnlyOurs(this);
    this.log = () => {
      this.log = own;
      if (!isWanted) return;
      const texts = values.map(({ value, format }) => format.call(this, value));
      args[0] = String(args[0]).replaceAll(MARK, () => texts.shift() ?? MARK);
      formatArgs.call(this, args);
      muted(() => (own ?? debug.log).apply(this, args));
    };
  };
}
