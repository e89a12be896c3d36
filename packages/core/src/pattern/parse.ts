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

/** Splits a pattern into text and specifiers. A `%` that starts neither a specifier nor `%%` is text. */
export function parsePattern(pattern: string): (string | Specifier)[] {
  const tokens: (string | Specifier)[] = [];
  const specifier = /%%|%(-?)(\d*)(?:\.(-?)(\d+))?([a-zA-Z][a-zA-Z0-9_]*)/g;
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
    const options: string[] = [];
    while (pattern[from] === '{') {
      const end = closingBrace(pattern, from);
      if (end < 0) break;
      options.push(pattern.slice(from + 1, end));
      from = end + 1;
    }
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

function closingBrace(pattern: string, open: number): number {
  for (let at = open, depth = 0; at < pattern.length; at++) {
    if (pattern[at] === '{') depth++;
    else if (pattern[at] === '}' && --depth === 0) return at;
  }
  return -1;
}

/** Fits `text` to the widths. As in Log4j, text that is cut is not padded. */
export function pad(text: string, { min, max, alignLeft, keepStart, fill }: Padding): string {
  if (text.length > max) return keepStart ? text.slice(0, max) : text.slice(text.length - max);
  return alignLeft ? text.padEnd(min) : text.padStart(min, fill);
}
