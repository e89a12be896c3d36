import { findContext, findLevel, findLogger, version, writers, type Writer } from './application.js';
import type { Level, LevelLike } from './contract/level.js';
import type { Logger } from './contract/logger.js';
import { levelOf, LEVELS } from './levels.js';
import { lineOfCall } from './line.js';

/** What stands behind a logger of any release but the first. Through it, an event has the place of the library's call. */
interface Channel {
  readonly threshold: number;
  emit(level: Level, bound: unknown, method: unknown, ...call: unknown[]): void;
}

type Parts = readonly [channel: Channel, bound: unknown];

const early = new Map<string, Logger>();

/**
 * The logger of this dotted name. Where the application has loaded Millrace, before or after, it is that one's logger.
 * Otherwise it is silent, but for a stream that a `logWriter` was given.
 */
export function getLogger(given: string | { readonly name: string } = ''): Logger {
  const name = typeof given === 'string' ? given : String(given?.name);
  if (early.has(name)) return early.get(name)!;
  const context = findContext();
  if (context) return context.getLogger(name);
  const logger = follower(name, () => findLogger(name));
  early.set(name, logger);
  return logger;
}

/** A logger that passes its calls to the one that `find` gives, as soon as there is one. */
function follower(name: string, find: () => Logger | undefined): Logger {
  let seen = -1;
  let real: Logger | undefined;
  let parts: Parts | undefined;
  let own: Writer[] = [];
  /** Calls above its threshold go nowhere. */
  let gate: Pick<Channel, 'threshold'>;

  function refresh(): void {
    seen = version();
    findContext();
    real ??= find();
    parts = real && (real.constructor as { partsOf?(logger: Logger): Parts | undefined }).partsOf?.(real);
    own = [...writers.alone].filter(({ logger }) => logger === '' || `${name}.`.startsWith(`${logger}.`));
    const threshold = real ? LEVELS.ALL.intLevel : Math.max(-1, ...own.map(({ intLevel }) => intLevel));
    gate = parts && own.length === 0 ? parts[0] : { threshold };
  }

  function current(): Logger | undefined {
    if (seen !== version()) refresh();
    return real;
  }

  function emit(level: Level, method: unknown, ...call: unknown[]): void {
    let line: string | undefined;
    for (const writer of own) if (level.intLevel <= writer.intLevel) writer.write((line ??= lineOfCall([...call])));
    const known = findLevel(level.name) ?? level;
    if (parts) parts[0].emit(known, parts[1], method, ...call);
    else (real?.log as ((...all: unknown[]) => void) | undefined)?.(known, ...call);
  }

  const methodFor = (level: Level, intLevel: number = level.intLevel): Logger['info'] =>
    function log(...call: unknown[]): void {
      if (seen !== version()) refresh();
      if (intLevel <= gate.threshold) emit(level, log, ...call);
    };

  return {
    name,
    trace: methodFor(LEVELS.TRACE),
    debug: methodFor(LEVELS.DEBUG),
    info: methodFor(LEVELS.INFO),
    warn: methodFor(LEVELS.WARN),
    error: methodFor(LEVELS.ERROR),
    fatal: methodFor(LEVELS.FATAL),
    log: function log(given: LevelLike, ...call: [unknown, ...unknown[]]): void {
      const [logger, level] = [current(), levelOf(given)];
      // Millrace knows more names than we do, and says so if this is none.
      if (logger && !level) logger.log(given, ...call);
      else if ((level ?? LEVELS.INFO).intLevel <= gate.threshold) emit(level ?? LEVELS.INFO, log, ...call);
    },
    isEnabled: (level, marker) =>
      current()?.isEnabled(level, marker) ||
      own.some(({ intLevel }) => (levelOf(level) ?? LEVELS.INFO).intLevel <= intLevel),
    getLevel: () =>
      current()?.getLevel() ??
      Object.values(LEVELS).findLast(({ intLevel }) => intLevel <= gate.threshold) ??
      LEVELS.OFF,
    child(fields) {
      if (current() && findContext()) return real!.child(fields);
      // An instance is kept whole, since its class may say what it shows.
      const copy = fields?.constructor === Object ? { ...fields } : fields;
      return follower(name, () => current()?.child(copy));
    },
  };
}
