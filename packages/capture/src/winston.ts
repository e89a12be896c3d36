// A winston logger is a stream that runs its format on each info and pushes the result to its transports. The event is
// taken at that push, so that what the format hides stays hidden.
import {
  accepts,
  formatted,
  levelNameOf,
  muted,
  readInfo,
  Relay,
  TRANSPORT_NAME,
  WINSTON_RANKS,
  winstonLevel,
  type Info,
  type TransportOptions,
  type Winston,
} from '@millrace/bridges/internal';
import { messageOf, status } from '@millrace/core/spi';
import { hasMethods, type Hook } from './packages.js';
import { onlyPrints } from './pino-streams.js';

type Method = (this: Logger, ...args: unknown[]) => unknown;

interface Transport extends TransportOptions {
  readonly name?: string;
  /** Of a Console. */
  readonly stderrLevels?: object;
  /** Of a Stream. */
  readonly _stream?: object;
}

interface Logger extends Winston {
  readonly transports: readonly Transport[];
}

/** For winston 3. */
export const hookWinston: Hook = (loaded) => {
  if (!hasMethods(loaded.exports, 'createLogger')) return false;
  const { prototype } = loaded.file('lib/winston/logger.js') as { prototype: Record<string, Method | undefined> };
  if (!hasMethods(prototype, 'push', 'pipe', '_transform')) return false;
  const { push, pipe, isLevelEnabled } = prototype;
  const relay = new Relay('winston');
  const opens = ({ levels = WINSTON_RANKS }: Logger, name: string): boolean =>
    relay.opens(undefined, winstonLevel(name, levels));

  function take(logger: Logger, info: Info): void {
    const { transports } = logger;
    if (transports.some(({ name }) => name === TRANSPORT_NAME)) return;
    if (!transports.some((each) => accepts(each, logger, info)) && !opens(logger, levelNameOf(info))) return;
    // Millrace takes the console's place, and so shows no more than the console's own format would.
    const shown = formatted(transports.find(prints) ?? transports[0] ?? {}, info);
    if (shown) relay.log(readInfo(shown, logger));
  }

  prototype.push = function (info, ...rest) {
    try {
      if (info) take(this, info as Info);
    } catch (error) {
      status.error(`Cannot log an event of winston's: ${messageOf(error)}`, 'capture winston');
    }
    return push!.call(this, info, ...rest);
  };

  prototype.pipe = function (transport, ...rest) {
    mute(transport as Record<string, unknown>);
    return pipe!.call(this, transport, ...rest);
  };

  if (isLevelEnabled)
    prototype.isLevelEnabled = function (name) {
      return (
        isLevelEnabled.call(this, name) || (Object.hasOwn(this.levels!, name as string) && opens(this, name as string))
      );
    };
  return true;
};

function prints({ stderrLevels, _stream: stream }: Transport): boolean {
  return stderrLevels !== undefined || (stream !== undefined && onlyPrints(stream));
}

const mutedTransports = new WeakSet<object>();

/** Each is muted by itself, since it gets its infos later while another transport of its logger is full. */
function mute(transport: Record<string, unknown>): void {
  if (mutedTransports.has(transport)) return;
  mutedTransports.add(transport);
  for (const name of ['_write', '_writev']) {
    const write = transport[name];
    if (typeof write !== 'function') continue;
    const value = (...args: unknown[]): void => muted(() => write.apply(transport, args));
    Object.defineProperty(transport, name, { value, writable: true, configurable: true });
  }
}
