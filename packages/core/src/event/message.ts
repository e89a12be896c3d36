import { phraseOf, type Bytes, type Phrase } from '../text/bytes.js';
import { cut, MAX_TEXT_LENGTH } from '../text/escape.js';
import { interned, numberText } from '../text/strings.js';
import { flatText } from '../value/flat-text.js';
import { stackTrace } from '../value/stack-trace.js';
import { inspect } from '../value/text.js';
import { isError } from '../value/view.js';

const MAX_CACHED_TEMPLATES = 2000;
const MAX_CACHED_LENGTH = 500;

/** The text around the placeholders of a template. */
interface Template {
  readonly text: string;
  readonly pieces: readonly string[];
  /** Two arguments that touch may hold the halves of one character, so they are encoded together. */
  readonly hasNeighbours: boolean;
  phrases: readonly Phrase[] | undefined;
}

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

/** Writes what `formatMessage` returns for a plain message. The usual one, with an argument for each `{}`, makes no string. */
export function writePlain(template: string, args: readonly unknown[], out: Bytes): void {
  if (args.length === 0) return out.text(template);
  const known = templateOf(template);
  if (known.pieces.length !== args.length + 1 || known.hasNeighbours) return out.text(formatMessage(template, args));
  const phrases = (known.phrases ??= known.pieces.map(phraseOf));
  for (let i = 0; i < phrases.length; i++) {
    const phrase = phrases[i]!;
    if (phrase.size > 0) out.phrase(phrase);
    if (i === args.length) return;
    const arg = args[i];
    if (typeof arg === 'string') out.text(arg);
    else out.number(arg as number);
  }
}

export function countPlaceholders(template: string): number {
  return templateOf(template).pieces.length - 1;
}

/** A value as it appears in a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return numberText(value);
  return flatText(value) ?? (isError(value) ? stackTrace(value) : inspect(value));
}

const cache = new Map<string, Template>();
let last = learn('');

function templateOf(text: string): Template {
  if (text !== last.text) last = cache.get(text) ?? learn(text);
  return last;
}

function learn(given: string): Template {
  const text = given.length <= MAX_CACHED_LENGTH ? interned(given) : given;
  const template = { text, pieces: split(text), hasNeighbours: text.includes('{}{}'), phrases: undefined };
  if (cache.size >= MAX_CACHED_TEMPLATES) cache.clear();
  if (text.length <= MAX_CACHED_LENGTH) cache.set(text, template);
  return template;
}

/** The text around the placeholders. Before `{}`, each pair of backslashes is one, and an odd one escapes it. */
function split(template: string): string[] {
  const pieces: string[] = [];
  let piece = '';
  let from = 0;
  for (let at = template.indexOf('{}'); at >= 0; at = template.indexOf('{}', from)) {
    let slashes = 0;
    while (template[at - 1 - slashes] === '\\') slashes++;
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
