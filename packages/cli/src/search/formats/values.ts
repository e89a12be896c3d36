// Values in a text file: `%fields`, `%X`, and objects as `util.inspect` shows them. Text does not say what type a value
// had, so whatever is spelt as a number, a boolean or an object is taken for one.

type Pair = [key: string, value: unknown];
type Read = readonly [value: unknown, end: number];

const QUOTED = String.raw`"(?:\\.|[^"\\\n])*"`;
export const KEY: string = String.raw`(?:${QUOTED}|[^\s"=]+)=`;
/** Brackets that close, as deep as values usually nest. */
export const BRACKETS: string = Array.from({ length: 6 }).reduce<string>(
  (inner) => String.raw`[{\[](?:[^{}\[\]\n]|${inner})*[}\]]`,
  '(?!)',
);
export const PAIR: string = String.raw`${KEY}(?:${QUOTED}|(?:[A-Z]\w* )?${BRACKETS}|\S+)`;

const STRING = String.raw`'(?:\\.|[^'\\\n])*'|${QUOTED}|\x60(?:\\.|[^\x60\\\n])*\x60`;
const sticky = (source: string): RegExp => new RegExp(source, 'y');
const [KEY_AT, QUOTED_AT, WORD_AT, STRING_AT] = [sticky(KEY), sticky(QUOTED), /[^\s"=]+/y, sticky(STRING)];
const MEMBER_AT = sticky(String.raw`(?:${STRING}|[\w$]+): `);
const OPENING_AT = /(?:\[Object: null prototype\] |[A-Z][\w$]*(?:\(\d+\))? )?(?:\{\}|\[\]|[{[] )/y;
/** A number, a date or the like. The bound keeps a long line of open brackets from being scanned again for each. */
const OTHER_AT = /[^\n]{1,200}?(?=, | [}\]])/y;
const MAX_DEPTH = 20;
const WORDS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const CONTROLS: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

function at(regex: RegExp, text: string, index: number): string | undefined {
  regex.lastIndex = index;
  return regex.exec(text)?.[0];
}

/** Text with its escaped control characters back. Nothing marks a backslash that was there before, so a path is left alone. */
export function unescaped(text: string): string {
  if (!text.includes('\\') || /\\[^nru]|\b[A-Z]:\\/.test(text)) return text;
  return text.replace(/\\([nr])|\\u(00[0189][\da-f]|007f|202[89])/g, decodeEscape);
}

function decodeEscape(_: string, char: string | undefined, hex: string | undefined): string {
  return char === undefined ? String.fromCharCode(parseInt(hex!, 16)) : (CONTROLS[char] ?? char);
}

/** A string of JSON's or of `inspect`'s, without its quotes. */
function unquoted(text: string): string {
  if (!/^["'`]/.test(text)) return text;
  return text
    .slice(1, -1)
    .replace(/\\(?:([nrtbf"'`\\])|[ux]((?<=u)[\da-f]{4}|(?<=x)(?:[0189][\da-f]|7f)))/gi, decodeEscape);
}

function scalarOf(text: string): unknown {
  if (WORDS.has(text)) return WORDS.get(text);
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : unescaped(text);
}

/** The value that is the whole of a text. */
export function valueOf(text: string): unknown {
  const [value, end] = objectAt(text, 0, 0) ?? [];
  return end === text.length ? value : scalarOf(text);
}

function objectAt(text: string, start: number, depth: number): Read | undefined {
  const opening = depth < MAX_DEPTH ? at(OPENING_AT, text, start) : undefined;
  if (!opening) return undefined;
  const isList = opening.at(-2) === '[';
  let end = start + opening.length;
  if (!opening.endsWith(' ')) return [isList ? [] : {}, end];
  for (const members: Pair[] = []; ;) {
    const label = isList ? '' : at(MEMBER_AT, text, end);
    const read = label === undefined ? undefined : memberAt(text, end + label.length, depth + 1);
    if (!read) return undefined;
    members.push([unquoted(label!.slice(0, -2)), read[0]]);
    end = read[1] + 2;
    if (text.startsWith(isList ? ' ]' : ' }', read[1]))
      return [isList ? members.map(([, value]) => value) : Object.fromEntries(members), end];
    if (!text.startsWith(', ', read[1])) return undefined;
  }
}

function memberAt(text: string, start: number, depth: number): Read | undefined {
  const string = at(STRING_AT, text, start);
  if (string) return [unquoted(string), start + string.length];
  if (at(OPENING_AT, text, start)) return objectAt(text, start, depth);
  const other = at(OTHER_AT, text, start);
  return other === undefined ? undefined : [scalarOf(other), start + other.length];
}

/** The `%fields` at the end of a text, and what comes before them. */
export function trailingPairs(text: string): { before: string; pairs: Pair[] } {
  let pairs: Pair[] = [];
  let first = 0;
  for (let start = 0; start < text.length;) {
    const key = at(KEY_AT, text, start);
    const read = key === undefined ? undefined : pairValueAt(text, start + key.length);
    if (read && (text[read[1]] ?? ' ') === ' ') {
      pairs.push([unquoted(key!.slice(0, -1)), read[0]]);
      start = read[1] + 1;
    } else {
      pairs = [];
      first = start = text.indexOf(' ', start) + 1 || text.length + 1;
    }
  }
  return { before: text.slice(0, pairs.length > 0 ? Math.max(first - 1, 0) : undefined), pairs };
}

function pairValueAt(text: string, start: number): Read | undefined {
  const quoted = at(QUOTED_AT, text, start);
  if (quoted) return [unquoted(quoted), start + quoted.length];
  const word = at(WORD_AT, text, start);
  return objectAt(text, start, 0) ?? (word === undefined ? undefined : [scalarOf(word), start + word.length]);
}

/** The pairs of `{a=1, b=2}`. */
export function mapPairs(text: string): Pair[] {
  return text
    .slice(1, -1)
    .split(/, (?=[^\s,=]+=)/)
    .filter((pair) => pair.includes('='))
    .map((pair) => [pair.slice(0, pair.indexOf('=')), valueOf(pair.slice(pair.indexOf('=') + 1))]);
}
