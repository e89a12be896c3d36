// What winston's formats have made of a call: the members of its `info`, and the line that would be written.
import { errorOfData, errorOfStack, isStack } from '@millrace/core/internal';
import { isError } from '@millrace/core/spi';
import { WINSTON_RANKS, winstonLevel, type Ranks } from '../levels.js';
import { isPlainObject, parsedObject, uncoloured } from '../plain.js';
import { callOf, type ForeignEvent } from './relay.js';
import { timeOf } from './time.js';

/** winston keeps the level as it was given, the finished line and the spare arguments of a call under these. */
const [LEVEL, MESSAGE, SPLAT] = ['level', 'message', 'splat'].map((name) => Symbol.for(name)) as [
  symbol,
  symbol,
  symbol,
];

/** What winston makes of a call. */
export type Info = Record<string | symbol, unknown>;

/** A winston logger, by shape. */
export interface Winston {
  readonly level?: string | undefined;
  readonly levels?: Ranks | undefined;
}

/** The name of an info's level, which a format has had no chance to colour. */
export function levelNameOf(info: Info): string {
  return String(info[LEVEL] ?? uncoloured(info.level));
}

/** Formats change what they are given. */
export function copyOf(info: Info): Info {
  const copy: Info = { ...info, ...(isError(info) && { message: info.message, stack: info.stack }) };
  if (Array.isArray(info[SPLAT])) copy[SPLAT] = [...(info[SPLAT] as unknown[])];
  return copy;
}

function lineOf(info: Info): string | undefined {
  return typeof info[MESSAGE] === 'string' ? uncoloured(info[MESSAGE]) : undefined;
}

/** An info as its line shows it, with no line. A further format can then change it, and need not write a line to be heard. */
export function withoutLine(info: Info): Info {
  const source = isMasked(info, lineOf(info)) ? undefined : sourceOf(info);
  const error = source && { message: source.message, stack: source.stack };
  return { ...shownOf(info, lineOf(info)), ...error, level: info.level, [LEVEL]: info[LEVEL], [SPLAT]: info[SPLAT] };
}

/** The event of an info that has been through its formats. */
export function readInfo(info: Info, { levels = WINSTON_RANKS }: Winston): ForeignEvent {
  const line = lineOf(info);
  const level = winstonLevel(levelNameOf(info), levels);
  const { level: _, message: said, timestamp, ...fields } = shownOf(info, line);
  const time = timeOf(timestamp);
  // One in a format of the application's own is left out too, if it is plainly the present.
  if (timestamp !== undefined && time === undefined && !(Math.abs(Date.parse(String(timestamp)) - Date.now()) < 2000))
    fields.timestamp = timestamp;
  const source = isMasked(info, line) ? undefined : sourceOf(info);
  let message = source && typeof said !== 'string' ? source.message : said;
  let error: Error | undefined;
  if (isStack(fields.stack) || source) {
    error = isStack(fields.stack)
      ? errorOfStack(fields.stack)
      : withData(source!, source === said ? { ...source } : isPlainObject(said) ? said : {});
    if (fields.cause !== undefined) Object.defineProperty(error, 'cause', { value: fields.cause, configurable: true });
    if (fields.name === error.name) delete fields.name;
    delete fields.stack;
    delete fields.cause;
  }
  // The formats `align` and `cli` pad it.
  if (typeof message === 'string') message = uncoloured(message).replace(/^[ \t]+/, '');
  // An object alone is the fields.
  const call = isPlainObject(message)
    ? callOf({ ...fields, ...message }, undefined, error)
    : callOf(fields, message, error);
  return { level, time, call };
}

/** The error that was logged in the place of a message. */
function sourceOf(info: Info): Error | undefined {
  return isError(info.message) ? info.message : isError(info) ? info : undefined;
}

/** Whether a line of text lacks the message of the info or of its error, which its format has then masked or left out. */
function isMasked(info: Info, line: string | undefined): boolean {
  if (line === undefined || (line.startsWith('{') && parsedObject(line))) return false;
  const error = isStack(info.stack) ? errorOfStack(info.stack) : sourceOf(info);
  return [info.message, error?.message].some(
    (text) => typeof text === 'string' && !isIn(line, uncoloured(text).trim()),
  );
}

/**
 * The members of an info as its line shows them. A format may hide a secret only as it writes the line, with a replacer
 * for one, so JSON in the line counts for more than the info. So does a line that lacks the info's message.
 */
function shownOf(info: Info, line: string | undefined): Record<string, unknown> {
  const all: Record<string, unknown> = Object.fromEntries(Object.entries(info));
  if (line === undefined) return all;
  const whole = line.startsWith('{') ? parsedObject(line) : undefined;
  if (whole) {
    // The format `logstash` moves them.
    const { '@message': message = whole.message, '@timestamp': timestamp = whole.timestamp, ...rest } = whole;
    const shown = isPlainObject(rest['@fields']) ? rest['@fields'] : rest;
    return withErrors({ ...shown, message, timestamp }, all);
  }
  const message = typeof all.message === 'string' ? uncoloured(all.message).trim() : '';
  const at = line.indexOf(message);
  const after = line.slice(at < 0 ? 0 : at + message.length);
  const [from, to] = [after.indexOf('{'), after.lastIndexOf('}') + 1];
  const tail = from < 0 ? undefined : parsedObject(after.slice(from, to));
  const text = tail ? line.slice(0, line.length - after.length + from) + after.slice(to) : line;
  if (isMasked(info, line)) {
    all.message = text.trim();
    delete all.stack;
    delete all.cause;
  }
  if (!tail) return all;
  const beside = Object.entries(all).filter(([key, value]) => key === 'message' || isIn(text, value));
  return withErrors({ ...Object.fromEntries(beside), ...tail }, all);
}

/** An inspected or stringified text has its quotes and line breaks escaped, so each piece between those is looked for. */
function isIn(text: string, value: unknown): boolean {
  if (typeof value !== 'string' && typeof value !== 'number') return false;
  return String(value)
    .split(/["'`\\\n\r\t]/)
    .every((piece) => text.includes(piece));
}

/** JSON shows only the properties of an error. Unless a replacer has shown something else, it gets the rest back here. */
function withErrors(shown: Record<string, unknown>, all: Record<string, unknown>): Record<string, unknown> {
  for (const [key, value] of Object.entries(all)) {
    const data = shown[key];
    if (key === 'message' || !isError(value) || !isPlainObject(data)) continue;
    const written = Object.entries(value).flatMap(([name, own]) =>
      own === undefined || typeof own === 'function' ? [] : name,
    );
    const isAsItIs = Object.keys(data).sort().join() === written.sort().join();
    shown[key] = isAsItIs ? withData(value, data) : (errorOfData(data) ?? data);
  }
  return shown;
}

function withData({ name, message, stack }: Error, data: object): Error {
  return errorOfData({ name, message: String(message), stack, ...data }) ?? new Error(message);
}
