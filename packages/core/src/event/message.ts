import { phraseOf, textOf, type Bytes, type Phrase } from '../text/bytes.js';
import { cut, MAX_TEXT_LENGTH } from '../text/escape.js';
import { AS_IT_IS, isBare, type Notation } from '../text/notation.js';
import { interned, numberText } from '../text/strings.js';
import { stackTrace } from '../value/stack-trace.js';
import { inspect } from '../value/text.js';
import { isError } from '../value/view.js';

const MAX_CACHED_TEMPLATES = 2000;
const MAX_CACHED_LENGTH = 500;
/** One in so many of the templates that are not found is kept, so those that never come again cost little. */
const KEPT_EVERY = 31;

/** The text around the placeholders of a template. */
interface Template {
  readonly text: string;
  readonly pieces: readonly string[];
  /** The same, encoded, if the template is kept and bare. */
  readonly phrases: readonly Phrase[] | undefined;
}

/** A platform may have a fast way to write what `inspect` gives for plain data, which says whether it could. */
export const printer: { write: (value: unknown, out: Bytes, notation?: Notation) => boolean } = { write: () => false };

/** Fills the `{}` of `template` from `args`, and appends the arguments that are left. */
export function formatMessage(template: string, args: readonly unknown[]): string {
  if (args.length === 0) return cut(template);
  if (template === '{}' && args.length === 1) return cut(show(args[0]));
  const { pieces } = templateOf(template);
  let text = pieces[0]!;
  let used = 0;
  for (let i = 1; i < pieces.length; i++) text += (used < args.length ? show(args[used++]) : '{}') + pieces[i]!;
  while (used < args.length) text += ` ${show(args[used++])}`;
  return cut(text);
}

/** Whether the message is of strings and numbers, which cannot change or run code, and is far too short to be cut. */
export function isPlain(template: string, args: readonly unknown[]): boolean {
  let length = template.length;
  for (let i = 0; i < args.length; i++) {
    const arg = args[i];
    if (typeof arg === 'string') length += arg.length;
    else if (typeof arg !== 'number') return false;
  }
  return length < MAX_TEXT_LENGTH / 2;
}

/** Writes what `formatMessage` returns, without making the string. Says whether it could; if not, take back what it wrote. */
export function writeMessage(
  template: string,
  args: readonly unknown[],
  out: Bytes,
  notation: Notation = AS_IT_IS,
): boolean {
  if (args.length === 0) return writeString(template, out, notation);
  const { pieces, phrases } = templateOf(template);
  if (pieces.length > args.length + 1) return false;
  const start = out.length;
  for (let i = 0; i <= args.length; i++) {
    const phrase = i < pieces.length ? phrases?.[i] : undefined;
    if (phrase === undefined && i < pieces.length && !writeString(pieces[i]!, out, notation)) return false;
    if (phrase !== undefined && phrase.size > 0) out.phrase(phrase);
    if (i === args.length) break;
    if (i + 1 >= pieces.length) out.text(' ');
    const arg = args[i];
    if (typeof arg === 'number') out.number(arg);
    else if (typeof arg === 'string' ? !writeString(arg, out, notation) : !printer.write(arg, out, notation))
      return false;
    if (out.length - start > MAX_TEXT_LENGTH) return false;
  }
  return out.length - start <= MAX_TEXT_LENGTH;
}

function writeString(text: string, out: Bytes, notation: Notation): boolean {
  if (text.length > MAX_TEXT_LENGTH) return false;
  const start = out.length;
  // V8 can inline this call, and not one through the notation.
  if (notation === AS_IT_IS) out.text(text);
  else notation.write(text, out);
  return out.length - start === text.length || !endsInHalf(text);
}

/** The next piece may have the other half of the character, and the two must be encoded together. */
function endsInHalf(text: string): boolean {
  return (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
}

export function countPlaceholders(template: string): number {
  return templateOf(template).pieces.length - 1;
}

/** A value as it appears in a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return numberText(value);
  return textOf(printer.write, value) || (isError(value) ? stackTrace(value) : inspect(value));
}

const cache = new Map<string, Template>();
let last: Template = { text: '', pieces: [''], phrases: undefined };
let misses = 0;

function templateOf(text: string): Template {
  if (text === last.text) return last;
  const known = cache.get(text);
  return known === undefined ? learn(text) : (last = known);
}

function learn(given: string): Template {
  misses = (misses + 1) % KEPT_EVERY;
  if (misses > 0 || given.length > MAX_CACHED_LENGTH) return { text: given, pieces: split(given), phrases: undefined };
  const text = interned(given);
  const pieces = split(text);
  const template = { text, pieces, phrases: pieces.every(isBare) ? pieces.map(phraseOf) : undefined };
  if (cache.size >= MAX_CACHED_TEMPLATES) cache.clear();
  cache.set(text, template);
  return template;
}

/** The text around the placeholders. Before `{}`, each pair of backslashes is one, and an odd one escapes it. */
function split(template: string): string[] {
  const pieces: string[] = [];
  let piece = '';
  let from = 0;
  for (let at = template.indexOf('{}'); at >= 0; at = template.indexOf('{}', from)) {
    let slashes = 0;
    while (at > slashes && template[at - 1 - slashes] === '\\') slashes++;
    piece += template.slice(from, at - Math.ceil(slashes / 2));
    from = at + 2;
    if (slashes % 2 === 1) {
      piece += '{}';
    } else {
      pieces.push(piece);
      piece = '';
    }
  }
  pieces.push(piece + template.slice(from));
  return pieces;
}
