// A winston logger is a stream that runs its format on each info and pushes the result to its transports. The event is
// taken at that push, after a transport's own format too, so that what the formats hide stays hidden. A format may count
// or remember, so the transport is later handed that result, and does not run its format a second time.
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

/** One of the infos that a transport is given at once. */
interface Buffered {
  readonly chunk: Info;
}

interface Transport extends TransportOptions {
  format?: TransportOptions['format'];
  readonly name?: string;
  /** Of a Console. */
  readonly stderrLevels?: object;
  /** Of a Stream. */
  readonly _stream?: object;
  _accept?(buffered: Buffered): boolean;
}

interface Logger extends Winston {
  readonly transports: readonly Transport[];
}

/** For winston 3. */
export const hookWinston: Hook = (loaded) => {
  if (!hasMethods(loaded.exports, 'createLogger')) return false;
  const { prototype } = loaded.file('lib/winston/logger.js') as { prototype: Record<string, Method | undefined> };
  if (!hasMethods(prototype, 'push', '_transform')) return false;
  const { push, isLevelEnabled } = prototype;
  const relay = new Relay('winston');
  const opens = ({ levels = WINSTON_RANKS }: Logger, name: string): boolean =>
    relay.opens(undefined, winstonLevel(name, levels));

  function take(logger: Logger, info: Info): void {
    const { transports } = logger;
    transports.forEach(resultsOf);
    if (transports.some(({ name }) => name === TRANSPORT_NAME)) return;
    const takers = transports.filter((each) => accepts(each, logger, info));
    if (takers.length === 0 && !opens(logger, levelNameOf(info))) return;
    // Millrace takes the console's place, and so shows no more than a console's own format would.
    const models = takers.some(prints)
      ? takers.filter(prints)
      : [transports.find(prints) ?? takers[0] ?? transports[0]];
    for (const model of models) {
      const shown = model ? formatted(model, info) : info;
      if (model?.format) resultsOf(model).set(info, shown);
      if (shown) return relay.log(readInfo(shown, logger));
    }
  }

  prototype.push = function (info, ...rest) {
    try {
      if (info) take(this, info as Info);
    } catch (error) {
      status.error(`Cannot log an event of winston's: ${messageOf(error)}`, 'capture winston');
    }
    return push!.call(this, info, ...rest);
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

/** What a transport's format has made of the infos that are on their way to it. */
type Results = WeakMap<Info, Info | false>;

const hooked = new WeakMap<Transport, Results>();

/** Hooks a transport when it is first seen. Each is muted by itself, since it gets its infos late while another is full. */
function resultsOf(transport: Transport): Results {
  if (hooked.has(transport)) return hooked.get(transport)!;
  const results: Results = new WeakMap();
  hooked.set(transport, results);
  for (const name of ['_write', '_writev']) {
    const write: unknown = Reflect.get(transport, name);
    if (typeof write !== 'function') continue;
    const value = (given: Info | Buffered[], ...rest: unknown[]): void => {
      const infos =
        name === '_write'
          ? [given as Info]
          : (given as Buffered[]).flatMap((each) => (transport._accept?.(each) ? [each.chunk] : []));
      withResults(transport, infos, results, () => muted(() => write.call(transport, given, ...rest)));
    };
    Object.defineProperty(transport, name, { value, writable: true, configurable: true });
  }
  return results;
}

/** Runs `write`, in which a transport formats a copy of each of `infos` in turn. */
function withResults(transport: Transport, infos: Info[], results: Results, write: () => void): void {
  const { format } = transport;
  if (!format) return write();
  function transform(copy: never, options?: never): unknown {
    const info = infos.shift()!;
    const result = results.get(info);
    return results.delete(info) ? result : format!.transform(copy, options);
  }
  transport.format = { options: format.options, transform };
  try {
    write();
  } finally {
    transport.format = format;
  }
}
