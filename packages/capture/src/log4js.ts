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

/** For log4js 3.0.4 and later. */
export const hookLog4js: Hook = (loaded) => {
  const { prototype } = loaded.file('lib/logger.js') as { prototype: Logger };
  const clustering = loaded.file('lib/clustering.js') as Clustering;
  const levels = loaded.file('lib/levels.js') as { getLevel(level: unknown): Log4jsLevel | undefined };
  if (!hasMethods(prototype, 'isLevelEnabled', '_log') || !hasMethods(clustering, 'send', 'onMessage')) return false;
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
    if (isOursAlone) take();
    else writeAndRelay(() => send(event), take);
  };

  // A worker of a cluster has sent its events to Millrace itself.
  clustering.onMessage = (listener) => onMessage((event) => muted(() => listener(event)));
  return true;
};
