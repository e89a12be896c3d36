import {
  log4jsLevel,
  log4jsName,
  muted,
  readLog4jsEvent,
  Relay,
  type Log4jsEvent,
  type Log4jsLevel,
} from '@millrace/bridges/internal';
import { hasMethods, type Hook } from './packages.js';
import { writeAndRelay } from './passing.js';

interface Logger {
  readonly category: string;
  isLevelEnabled(this: Logger, level: unknown): boolean;
  _log(this: Logger, level: Log4jsLevel, data: unknown[]): void;
}

/** Every event passes through this on its way to the appenders, which in a cluster are the primary's. */
interface Clustering {
  send(event: Log4jsEvent): void;
  onMessage(listener: (event: Log4jsEvent) => void): void;
}

type Appender = (event: Log4jsEvent) => void;

/** The module of an appender that passes some events on to another. */
interface FilterModule {
  configure(config: unknown, layouts: unknown, find: (name: string) => Appender, ...rest: unknown[]): Appender;
}

/** What log4js's filters have done with the event that is being written. */
const passage = { hasArrived: false, isSifted: false };
const filters = new WeakSet<Appender>();

/** Has a kind of filter note that it has let an event through to a real appender. One that `sifts` is not about levels. */
function watchFilter(module: FilterModule, sifts: boolean): void {
  const { configure } = module;
  module.configure = (config, layouts, find, ...rest) => {
    function findWatched(name: string): Appender {
      const next = find(name);
      return (event) => ((passage.hasArrived ||= !filters.has(next)), next(event));
    }
    const filter = configure(config, layouts, findWatched, ...rest);
    const watched: Appender = (event) => ((passage.isSifted ||= sifts), filter(event));
    filters.add(watched);
    return watched;
  };
}

/** For log4js 4 and later. */
export const hookLog4js: Hook = (loaded) => {
  const { prototype } = loaded.file('lib/logger.js') as { prototype: Logger };
  const clustering = loaded.file('lib/clustering.js') as Clustering;
  const levels = loaded.file('lib/levels.js') as { getLevel(level: unknown): Log4jsLevel | undefined };
  if (!hasMethods(prototype, 'isLevelEnabled', '_log') || !hasMethods(clustering, 'send', 'onMessage')) return false;
  const categories = loaded.file('lib/categories.js') as { appendersForCategory(name: string): Appender[] };
  const kinds = ['logLevel', 'category', 'noLog'].map(
    (kind) => loaded.file(`lib/appenders/${kind}Filter.js`) as FilterModule,
  );
  kinds.forEach((kind, at) => watchFilter(kind, at > 0));
  const { isLevelEnabled, _log: log } = prototype;
  const { send, onMessage } = clustering;
  const relay = new Relay('log4js');
  /** Whether only our level has let through the event that is being made. */
  let isOursAlone = false;

  prototype.isLevelEnabled = function (given) {
    if (isLevelEnabled.call(this, given)) return true;
    const level = levels.getLevel(given);
    return level !== undefined && relay.opens(log4jsName(this.category), log4jsLevel(level));
  };

  prototype._log = function (level, data) {
    isOursAlone = !isLevelEnabled.call(this, level);
    log.call(this, level, data);
  };

  clustering.send = (event) => {
    const take = (): void => relay.log(readLog4jsEvent(event));
    if (isOursAlone) return take();
    const outer = { ...passage };
    const hasArrived = categories.appendersForCategory(event.categoryName).some((appender) => !filters.has(appender));
    Object.assign(passage, { hasArrived, isSifted: false });
    // What the filters keep from every appender is kept from us too, but a level of ours overrules a filter by level.
    const isWanted = (): boolean =>
      passage.hasArrived ||
      (!passage.isSifted && relay.opens(log4jsName(event.categoryName), log4jsLevel(event.level)));
    try {
      writeAndRelay(
        () => send(event),
        () => isWanted() && take(),
      );
    } finally {
      Object.assign(passage, outer);
    }
  };

  // A worker of a cluster has sent its events to Millrace itself.
  clustering.onMessage = (listener) => onMessage((event) => muted(() => listener(event)));
  return true;
};
