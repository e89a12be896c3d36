import { Level } from '@millrace/core';
import { contextFor, errorOfData, errorOfStack, hostName, isStack, processId } from '@millrace/core/internal';
import { readOptions } from '@millrace/core/spi';
import { levelAmong, PINO_RANKS, type Ranks } from '../levels.js';
import { isPlainObject, parsedObject, uncoloured } from '../plain.js';
import { writing } from '../writing.js';
import { callOf, hasKeys, Relay, type ForeignEvent, type RelayOptions } from './relay.js';
import { timeOf } from './time.js';

/** A stream with this key is told of each call before it gets its line. */
export const PINO_METADATA: symbol = Symbol.for('pino.metadata');

/** A pino logger, by shape. */
export interface Pino {
  readonly levels: { readonly labels: Readonly<Record<number, string>>; readonly values: Ranks };
  bindings?(): { readonly name?: unknown };
}

/** What pino tells a stream about the call whose line comes next. */
export interface PinoCall {
  lastLogger?: Pino | undefined;
  lastLevel?: number | undefined;
  /** As it stands in the line. */
  lastTime?: string | undefined;
  /** The call's fields, before any redaction. Only their keys are ever read. */
  lastObj?: object | undefined;
}

/** How the lines of one logger and its children are laid out. */
interface Layout {
  readonly messageKey: string;
  /** Empty before version 8. Before 7, an error's `stack` stands among the fields. */
  readonly errorKey: string;
  readonly nestedKey?: string | undefined;
  timeKey?: string;
  readonly levels: Map<number, Level>;
  /** Whether a lower number is the more severe. */
  readonly isDescending?: boolean;
}

/** Whether a level passes a threshold. */
type Comparison = (level: number, threshold: number) => boolean;

const USUAL: Layout = { messageKey: 'msg', errorKey: 'err', timeKey: 'time', levels: new Map() };
const USUAL_LABELS = new Map(Object.entries(PINO_RANKS).map(([label, rank]) => [rank, label]));

/** By `levels`, which is the one object that a logger shares with its children and no other. */
const layouts = new WeakMap<object, Layout>();
let ownHost: string | undefined;

/** A destination for pino, and a stream for bunyan, raw or not. It makes an event of each line. */
export function pinoDestination(options: RelayOptions = {}): {
  write(line: unknown): void;
  flush(done?: (error?: Error) => void): void;
} {
  readOptions('pinoDestination', {}, options, ['logger']);
  const relays = { pino: new Relay('pino', options.logger), bunyan: new Relay('bunyan', options.logger) };
  const context = contextFor(options.logger);
  const flush = (done?: (error?: Error) => void): void => void context.flush().then(() => done?.(), done);
  const call: PinoCall = { lastLogger: undefined, lastLevel: undefined, lastTime: undefined, lastObj: undefined };

  function write(chunk: unknown): void {
    writing.isTaken = true;
    if (call.lastLogger && typeof chunk === 'string') {
      const event = readPinoLine(chunk, call);
      call.lastLogger = call.lastObj = undefined;
      return relays.pino.log(event);
    }
    if (isPlainObject(chunk)) return relays.bunyan.log(readRecord(chunk));
    const text = ArrayBuffer.isView(chunk) ? new TextDecoder().decode(chunk as Uint8Array) : String(chunk);
    for (const line of text.split('\n')) if (line.trim()) relays.pino.log(readPinoLine(line, {}));
  }

  // `writable` lets it be pino's only argument, and a multistream calls `end`.
  return Object.assign(call, { [PINO_METADATA]: true, writable: true, write, flush, end: flush });
}

/** The event of a line of pino's or bunyan's. Any other line is the message of one. */
export function readPinoLine(line: string, call: PinoCall): ForeignEvent {
  const record = parsedObject(line);
  const { lastLogger: logger, lastLevel, lastTime = '' } = call;
  if (record && logger) {
    const layout = layoutOf(logger);
    layout.timeKey ??= keyBefore(lastTime, line);
    return readRecord(record, call, layout);
  }
  if (record && levelOfValue(record.level)) return readRecord(record);
  return { level: logger ? pinoLevel(logger, lastLevel!) : Level.INFO, call: callOf({}, line.trimEnd()) };
}

/** The event of a parsed line, or of bunyan's record. `call.name` is the logger's, where the record may have another. */
export function readRecord(
  record: Record<string, unknown>,
  call: PinoCall & { readonly name?: string } = {},
  layout: Layout = USUAL,
): ForeignEvent {
  const { lastLogger: logger, lastObj, lastTime } = call;
  const { messageKey, timeKey = '' } = layout;
  const level = logger ? pinoLevel(logger, call.lastLevel!) : levelOfValue(record.level);
  const time = timeOf(lastTime?.replaceAll('"', '') ?? record[timeKey]);
  // A field of the call may have the key of one of pino's own members. It then takes that one's place in the record.
  const isCalls = (key: string): boolean => !layout.nestedKey && lastObj !== undefined && Object.hasOwn(lastObj, key);
  const given = call.name ?? (isCalls('name') ? logger!.bindings?.().name : record.name);
  const name = typeof given === 'string' ? given : undefined;

  const fields: Record<string, unknown> = {};
  for (const key in record) {
    const value = record[key];
    const isLayouts =
      (key === 'level' && level !== undefined) ||
      (key === timeKey && time !== undefined) ||
      (key === 'name' && value === name) ||
      (key === 'pid' && value === processId) ||
      (key === 'hostname' && value === (ownHost ??= hostName())) ||
      (key === 'v' && value === 0 && !logger);
    if (key === messageKey || (isLayouts && !isCalls(key))) continue;
    if (key === '__proto__') Object.defineProperty(fields, key, { value, enumerable: true });
    else fields[key] = value;
  }
  return { name, level: level ?? Level.INFO, time, call: takeCall(fields, record[messageKey], layout) };
}

/** Takes the error out of the fields, and from under `nestedKey` also the message. */
function takeCall(fields: Record<string, unknown>, given: unknown, layout: Layout): ForeignEvent['call'] {
  const { messageKey, errorKey, nestedKey = '' } = layout;
  const nested = nestedKey ? fields[nestedKey] : undefined;
  const holder = isPlainObject(nested) ? nested : fields;
  function take(key: string): unknown {
    const value = holder[key];
    delete holder[key];
    return value;
  }
  const message = given === undefined && holder !== fields ? take(messageKey) : given;
  let error = errorOfData(holder[errorKey || 'err']);
  if (error && holder === fields && (errorKey || 'err') === 'err') {
    // Where our own calls have it, so that a policy for that key applies.
    fields.err = error;
    return callOf(fields, message);
  }
  if (error) take(errorKey || 'err');
  else if (!errorKey && holder.type === 'Error' && isStack(holder.stack)) {
    take('type');
    error = errorOfStack(take('stack') as string);
  }
  if (holder !== fields && !hasKeys(holder)) delete fields[nestedKey];
  return callOf(fields, message, error);
}

/** Our level for one of a logger's numbers. */
export function pinoLevel(logger: Pino, rank: number): Level {
  const { levels, isDescending } = layoutOf(logger);
  if (!levels.has(rank)) {
    const { labels, values } = logger.levels;
    levels.set(rank, levelAmong(labels[rank] ?? `level${rank}`, rank, values, scaleOf(values, isDescending)));
  }
  return levels.get(rank)!;
}

/** Levels that are not on pino's own scale are spread from ERROR to INFO, so that none is hidden by default. */
function scaleOf(values: Ranks, isDescending: boolean = false): Ranks {
  const [low, high] = [Math.min(...Object.values(values)), Math.max(...Object.values(values))];
  if (isDescending) return { error: Math.min(low, high - 1), info: high };
  return high >= PINO_RANKS.info! ? PINO_RANKS : { info: low, error: Math.max(high, low + 1) };
}

/** The level of a line that came with no word from its logger. */
export function levelOfValue(value: unknown): Level | undefined {
  if (typeof value === 'number') return levelAmong(USUAL_LABELS.get(value) ?? `level${value}`, value, PINO_RANKS);
  const level = typeof value === 'string' ? Level.toLevel(uncoloured(value), Level.OFF) : Level.OFF;
  return level === Level.OFF ? undefined : level;
}

/** pino keeps its options under symbols, which differ from copy to copy but keep their descriptions. */
function layoutOf(logger: Pino): Layout {
  let layout = layouts.get(logger.levels);
  if (layout) return layout;
  const options = new Map<string | undefined, string | undefined>();
  for (let owner: object | null = logger; owner; owner = Object.getPrototypeOf(owner) as object | null)
    for (const symbol of Object.getOwnPropertySymbols(owner)) options.set(symbol.description, logger[symbol as never]);
  layout = {
    messageKey: options.get('pino.messageKey') ?? 'msg',
    errorKey: options.get('pino.errorKey') ?? '',
    nestedKey: options.get('pino.nestedKey') ?? undefined,
    levels: new Map(),
    isDescending: (options.get('pino.levelComp') as unknown as Comparison | undefined)?.(0, 1) === true,
  };
  layouts.set(logger.levels, layout);
  return layout;
}

/** The key of the first member of a JSON line that has this value. */
function keyBefore(value: string, line: string): string {
  const end = value ? line.indexOf(`":${value}`) : -1;
  return end < 0 ? '' : line.slice(line.lastIndexOf('"', end - 1) + 1, end);
}
