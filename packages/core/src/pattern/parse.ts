import { occupy } from '../runtime/budget.js';

/** The widths between `%` and a converter's name. */
export interface Padding {
  readonly min: number;
  readonly max: number;
  readonly alignLeft: boolean;
  /** Whether text past `max` loses its end, rather than its start. */
  readonly keepStart: boolean;
  readonly fill: ' ' | '0';
}

/** One `%…` in a pattern. */
export interface Specifier {
  /** The whole run of letters, of which the converter's name may be only the start. */
  readonly word: string;
  readonly options: readonly string[];
  readonly padding: Padding;
  /** As it was written, without its options. */
  readonly source: string;
}

const MAX_WIDTH = 100_000;
/** What a converter and a pair of braces take on the heap. */
const [CONVERTER_BYTES, OPTION_BYTES] = [600, 60];

/** Splits a pattern into text and specifiers. A `%` that starts neither a specifier nor `%%` is text. */
export function parsePattern(pattern: string): (string | Specifier)[] {
  const tokens: (string | Specifier)[] = [];
  const specifier = /%%|%(-?)(\d*)(?:\.(-?)(\d+))?([a-zA-Z][a-zA-Z0-9_]*)/g;
  const closers = closingBraces(pattern);
  let text = '';
  let from = 0;
  for (let found; (found = specifier.exec(pattern)); specifier.lastIndex = from) {
    const [source, left, min = '', keepStart, max, word] = found;
    text += pattern.slice(from, found.index);
    from = specifier.lastIndex;
    if (word === undefined) {
      text += '%';
      continue;
    }
    occupy(CONVERTER_BYTES);
    const options: string[] = [];
    for (let end; (end = closers.get(from)) !== undefined; from = end + 1) options.push(pattern.slice(from + 1, end));
    if (text) tokens.push(text);
    text = '';
    const padding: Padding = {
      min: Math.min(Number(min), MAX_WIDTH),
      max: Number(max ?? Infinity),
      alignLeft: left === '-',
      keepStart: keepStart === '-',
      fill: min.startsWith('0') ? '0' : ' ',
    };
    tokens.push({ word, options, padding, source });
  }
  text += pattern.slice(from);
  return text ? [...tokens, text] : tokens;
}

/** Where each brace that is closed is closed. */
function closingBraces(pattern: string): Map<number, number> {
  const closers = new Map<number, number>();
  const open: number[] = [];
  for (const { 0: brace, index } of pattern.matchAll(/[{}]/g)) {
    occupy(OPTION_BYTES / 2);
    if (brace === '{') open.push(index);
    else if (open.length > 0) closers.set(open.pop()!, index);
  }
  return closers;
}

/** Fits `text` to the widths. As in Log4j, text that is cut is not padded. */
export function pad(text: string, { min, max, alignLeft, keepStart, fill }: Padding): string {
  if (text.length > max) return keepStart ? text.slice(0, max) : text.slice(text.length - max);
  return alignLeft ? text.padEnd(min) : text.padStart(min, fill);
}
