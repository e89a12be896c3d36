import { cut } from '../text/escape.js';
import { numberText } from '../text/strings.js';
import { inspect, isError } from './errors.js';
import { stackTrace } from './stack-trace.js';

/** Fills the `{}` of `template` from `args`, and appends the arguments that are left. */
export function formatMessage(template: string, args: readonly unknown[]): string {
  if (args.length === 0) return cut(template);
  const pieces = piecesOf(template);
  let text = pieces[0]!;
  let used = 0;
  for (let i = 1; i < pieces.length; i++) text += (used < args.length ? show(args[used++]) : '{}') + pieces[i]!;
  while (used < args.length) text += ` ${show(args[used++])}`;
  return cut(text);
}

export function countPlaceholders(template: string): number {
  return piecesOf(template).length - 1;
}

/** A value as it appears in a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return numberText(value);
  return isError(value) ? stackTrace(value) : inspect(value);
}

const MAX_CACHED_TEMPLATES = 2000;
const MAX_CACHED_LENGTH = 500;
const cache = new Map<string, readonly string[]>();

function piecesOf(template: string): readonly string[] {
  let pieces = cache.get(template);
  if (pieces === undefined) {
    pieces = split(template);
    if (cache.size >= MAX_CACHED_TEMPLATES) cache.clear();
    if (template.length <= MAX_CACHED_LENGTH) cache.set(template, pieces);
  }
  return pieces;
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
