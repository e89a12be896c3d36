// Two methods that all of a copy's loggers inherit are replaced: the one that writes a line, and the one that sets the
// level. What the package exports stays as it is, since pino finds its transports by the stack of its caller.
import { PINO_METADATA, pinoLevel, readPinoLine, Relay, type Pino, type PinoCall } from '@millrace/bridges/internal';
import { hasMethods, type Hook } from './packages.js';
import { writeAndRelay } from './passing.js';
import { onlyPrints } from './pino-streams.js';

type Method = (this: Logger, ...args: unknown[]) => unknown;
type Logger = Pino & Record<string | symbol, unknown>;
type Symbols = Record<'writeSym' | 'setLevelSym' | 'streamSym' | 'chindingsSym' | 'hooksSym', symbol>;

interface Stream extends PinoCall {
  write(line: string): unknown;
}

/** Takes the place of a logger's stream for one call. */
class Tap implements Stream {
  lastLogger: Pino | undefined;
  lastLevel: number | undefined;
  lastTime: string | undefined;
  lastObj: object | undefined;
  lastMsg: unknown;

  /** An event that only our level has let through `isOursAlone`, and is kept from the real stream. */
  constructor(
    readonly relay: Relay,
    readonly stream: Stream,
    readonly isOursAlone: boolean,
  ) {}

  get [PINO_METADATA](): boolean {
    return true;
  }

  write(line: string): void {
    const { stream, lastLogger, lastLevel, lastTime, lastObj, lastMsg } = this;
    const relay = (): void => this.relay.log(readPinoLine(line, this));
    if (this.isOursAlone || onlyPrints(stream)) return relay();
    if (stream[PINO_METADATA as never] === true)
      Object.assign(stream, { lastLogger, lastLevel, lastTime, lastObj, lastMsg });
    writeAndRelay(() => stream.write(line), relay);
  }
}

/** For pino 5 and later. */
export const hookPino: Hook = (loaded) => {
  const { symbols } = loaded.exports as { symbols?: Symbols };
  if (!symbols) return false;
  const { writeSym, setLevelSym, streamSym, chindingsSym, hooksSym } = symbols;
  const made = loaded.file('lib/proto.js');
  const prototype = (typeof made === 'function' ? Object.getPrototypeOf(made()) : made) as Record<
    string | symbol,
    Method
  >;
  const tools = loaded.file('lib/tools.js') as { noop: Method; genLog(rank: number, hook: unknown): Method };
  if (!hasMethods(prototype, writeSym, setLevelSym, 'isLevelEnabled') || !hasMethods(tools, 'noop', 'genLog'))
    return false;
  const { [writeSym]: write, [setLevelSym]: setLevel, isLevelEnabled } = prototype;
  const relay = new Relay('pino');
  const nameOf = namesBy(chindingsSym);
  const opens = (logger: Logger, rank: number): boolean => relay.opens(nameOf(logger), pinoLevel(logger, rank));
  /** The logger of a call that is under way only because our level has opened it. */
  let opened: Logger | undefined;

  prototype[writeSym] = function (...args) {
    const owner = ownerOf(this, streamSym);
    const stream = owner[streamSym] as Stream;
    // A serializer may log, while the tap of the call around it is still in place.
    owner[streamSym] = new Tap(relay, stream instanceof Tap ? stream.stream : stream, opened === this);
    opened = undefined;
    try {
      return write!.apply(this, args);
    } finally {
      owner[streamSym] = stream;
    }
  };

  /** In the place of the empty function that pino gives a level that is off. */
  const whenOpened = (rank: number): Method =>
    function (this: Logger | undefined, ...args) {
      if (!this?.[streamSym] || !opens(this, rank)) return;
      // eslint-disable-next-line @typescript-eslint/no-this-alias
      opened = this;
      try {
        tools.genLog(rank, (this[hooksSym] as { logMethod?: unknown } | undefined)?.logMethod).apply(this, args);
      } finally {
        opened = undefined;
      }
    };

  prototype[setLevelSym] = function (...args) {
    setLevel!.apply(this, args);
    for (const [label, rank] of Object.entries(this.levels.values))
      if (this[label] === tools.noop) this[label] = whenOpened(rank);
  };

  prototype.isLevelEnabled = function (label) {
    const rank = this.levels.values[label as string];
    return isLevelEnabled!.call(this, label) || (rank !== undefined && opens(this, rank));
  };
  return true;
};

/** A child inherits from its parent. */
function ownerOf(logger: Logger, key: symbol): Logger {
  let owner = logger;
  while (!Object.hasOwn(owner, key)) owner = Object.getPrototypeOf(owner) as Logger;
  return owner;
}

/** pino keeps a logger's bindings as JSON, which is parsed only if the logger adds a `name` to its parent's. */
function namesBy(bindings: symbol): (logger: Logger) => string | undefined {
  const KNOWN = Symbol('name');
  return function nameOf(logger): string | undefined {
    const text = logger[bindings] as string;
    const known = logger[KNOWN] as { text: string; name: string | undefined } | undefined;
    if (known?.text === text) return known.name;
    const parent = Object.getPrototypeOf(logger) as Logger;
    const inherited = parent[bindings];
    const isParents =
      typeof inherited === 'string' && text.startsWith(inherited) && !text.includes('"name":', inherited.length);
    const given = isParents ? nameOf(parent) : logger.bindings?.().name;
    const name = typeof given === 'string' ? given : undefined;
    Reflect.defineProperty(logger, KNOWN, { value: { text, name }, configurable: true });
    return name;
  };
}
