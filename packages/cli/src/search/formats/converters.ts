// Each converter of a pattern, turned round: a regular expression for what it writes, and what that says of the event.
import { Level, PatternLayout } from '@millrace/core';
import { knownZoneId } from '@millrace/core/internal';
import { escapeRegex, parsePattern, type Padding } from '@millrace/core/spi';
import { STEP_BACK } from './clock.js';
import { eventOf } from './event.js';
import { dateReader } from './date.js';
import { putField, type Entry } from './format.js';
import { BRACKETS, KEY, mapPairs, PAIR, trailingPairs, unescaped, valueOf } from './values.js';

type Take = (entry: Entry, text: string, previous: number) => unknown;
type Specifier = Exclude<ReturnType<typeof parsePattern>[number], string>;
type Decode = (text: string) => string;

/** A part of a record. It has one group in `source` for each of `takes`. */
export interface Piece {
  readonly source: string;
  readonly takes?: readonly Take[];
  readonly kind?: 'time' | 'level' | 'message' | 'break' | 'error' | undefined;
}

/** What is learnt of a pattern while it is compiled. */
export interface Notes {
  cycle?: number | undefined;
  hasTime?: boolean;
  hasMessage?: boolean;
  /** Each spelling of a level, and its name. */
  labels?: [string, string][];
}

const ANY = '[^\\n]*?';
/** A bound keeps a long line that is no record from being tried in every way. */
const NAME = '[^\\n]{0,500}?';
const COLOUR: Piece = { source: '(?:\\x1b\\[[\\d;]*m)*' };
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '', t: '\t', f: '\f', b: '\b' };
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", '#x2F': '/' };

const fromXml: Decode = (text) => text.replace(/&(amp|lt|gt|quot|apos|#x2F);/g, (_, name: string) => ENTITIES[name]!);
const DECODERS: Readonly<Record<string, Decode>> = {
  CRLF: unescaped,
  XML: fromXml,
  HTML: (text) => fromXml(unescaped(text)),
  JSON: (text) => JSON.parse(`"${text}"`) as string,
};

/** `decode` undoes the `%enc` that the pattern stands in. */
export function piecesOf(pattern: string, notes: Notes, decode?: Decode): Piece[] {
  return parsePattern(pattern).flatMap((token) => {
    if (typeof token === 'string') return textPieces(token);
    // A converter that the application registers is not known here, so only a name that clearly ends is cut short.
    const [, name = '', rest = ''] = /^(n(?=[A-Z])|[a-zA-Z]+)(.*)/.exec(token.word)!;
    return [...converterPieces(name, token, notes, decode), ...textPieces(rest)];
  });
}

function textPieces(written: string): Piece[] {
  const parts = written.replace(/\\([^])/g, (_, char: string) => ESCAPES[char] ?? char).split(/(\$\{[^}]*\}|\n)/);
  return parts.filter(Boolean).map((part): Piece => {
    if (part === '\n') return { source: '(?:\\n|$)', kind: 'break' };
    const key = /^\$\{(?:ctx|map):([^:}]+)/.exec(part)?.[1];
    if (key)
      return { source: `(${ANY})`, takes: [(entry, text) => text === part || putField(entry, key, valueOf(text))] };
    return { source: part.startsWith('${') ? ANY : escapeRegex(part) };
  });
}

function converterPieces(
  name: string,
  { options, padding, source }: Specifier,
  notes: Notes,
  decode?: Decode,
): Piece[] {
  const [option = ''] = options;
  const inner = (pattern: string = option, decoder: Decode | undefined = decode): Piece[] =>
    piecesOf(pattern, notes, decoder);
  const spaces: Piece[] = padding.min > 0 ? [{ source: ` {0,${padding.min}}` }] : [];
  const padded = (pieces: Piece[]): Piece[] => (padding.alignLeft ? [...pieces, ...spaces] : [...spaces, ...pieces]);
  const value = (
    shape: string,
    take: (entry: Entry, text: string, raw: string) => unknown,
    kind?: Piece['kind'],
  ): Piece[] => {
    const taking: Take = (entry, raw) => take(entry, (decode ?? String)(unpadded(raw, padding)), raw);
    const lazy = shape.endsWith('?') && !shape.includes('|') ? shape : ANY;
    return [{ source: `(${padding.min > 0 ? `[^]{${padding.min}}${lazy}` : shape})`, takes: [taking], kind }];
  };

  switch (name) {
    case 'd':
    case 'date': {
      if (padding.max < Infinity) return [{ source: NAME }];
      const date = dateReader(
        [option || 'DEFAULT'],
        knownZoneId(options[1], () => {}),
        options[2],
      );
      // Of two, as in `%d{yyyy-MM-dd} %d{HH:mm}`, the first gives the day from which the second is sought.
      const take: Take = (entry, text, previous) =>
        (entry.time =
          date.cycle && entry.time !== undefined ? date.read(text, entry.time + STEP_BACK) : date.read(text, previous));
      notes.cycle = notes.hasTime ? notes.cycle && date.cycle : date.cycle;
      notes.hasTime = true;
      return padded([{ source: `(${date.source})`, takes: [take], kind: 'time' }]);
    }
    case 'p':
    case 'level':
      return [levelPiece(source + options.map((each) => `{${each}}`).join(''), padding, notes)];
    case 'c':
    case 'logger':
      return value(NAME, (entry, text) => (entry.logger = text));
    case 'm':
    case 'msg':
    case 'message':
      notes.hasMessage = true;
      return value(decode && decode !== fromXml ? ANY : '[^]*?', takeMessage, 'message');
    case 'n':
      return textPieces('\n');
    case 'X':
    case 'mdc':
    case 'MDC':
    case 'K':
    case 'map':
    case 'MAP':
      if (option && !option.includes(','))
        return value(`(?:${BRACKETS})?${ANY}`, (entry, text) => text && putField(entry, option.trim(), valueOf(text)));
      return value(`${BRACKETS}|\\{${ANY}\\}|`, (entry, text) =>
        mapPairs(text).forEach((pair) => putField(entry, ...pair)),
      );
    case 'fields':
      return value(notes.hasMessage ? `${KEY}${ANY}|` : `${PAIR}(?: ${PAIR})*|`, takeFields);
    case 'marker':
    case 'markerSimpleName':
      return value(
        `[^\\s[]+\\[ ${NAME} \\]|${NAME}`,
        (entry, text) => (entry.marker = text.split('[ ')[0] || undefined),
      );
    case 'pid':
    case 'processId':
      return value('\\d+', (entry, text) => (entry.pid = Number(text) || undefined));
    case 'x':
    case 'NDC':
      return padded([{ source: `\\[${ANY}\\]` }]);
    case 'enc':
    case 'encode':
      return padded(inner(option, DECODERS[(options[1] ?? 'HTML').trim().toUpperCase()]));
    case 'notEmpty':
    case 'varsNotEmpty':
    case 'variablesNotEmpty':
      return padded([either(notEmpty(inner()), [])]);
    case 'esb':
      return padded([either(inner(`[${option}] `), [])]);
    case 'equals':
    case 'equalsIgnoreCase':
      return padded([either(inner(options[2] ?? ''), inner())]);
    default:
      // The error is taken out of a record first, and leaves at most the space around it.
      if (/^(?:x|r|w|xw)?(?:ex|throwable|exception)$/i.test(name))
        return [{ source: name.includes('w') && !/^.?throwable/i.test(name) ? '\\n?' : ' ?', kind: 'error' }];
      // Colours and masks leave the shape of what is inside them.
      return option.includes('%') ? padded([COLOUR, ...inner(), COLOUR]) : value(NAME, () => {});
  }
}

function unpadded(text: string, { min, alignLeft }: Padding): string {
  if (text.length > min) return text;
  return alignLeft ? text.trimEnd() : text.trimStart();
}

function takeMessage(entry: Entry, text: string, raw: string): void {
  [entry.message, entry.written] = [text, raw];
}

/** A message may itself have `a=b` in it, so whatever is not among the last pairs goes back to it. */
function takeFields(entry: Entry, text: string, raw: string): void {
  const { before, pairs } = trailingPairs(text);
  if (before) entry.message = `${entry.message ?? ''} ${entry.message === entry.written ? before : unescaped(before)}`;
  entry.written = `${entry.written ?? ''} ${raw}`;
  for (const pair of pairs) putField(entry, ...pair);
}

/** The writer itself says how each level is spelt. One that the application adds in code is known only by its shape. */
function levelPiece(pattern: string, { min, alignLeft }: Padding, notes: Notes): Piece {
  const layout = new PatternLayout({ pattern });
  const levels = Level.values().filter((level) => level !== Level.ALL && level !== Level.OFF);
  const names = new Map(levels.reverse().map(({ name }) => [layout.format(eventOf({ level: name })), name]));
  for (const [label, name] of names) (notes.labels ??= []).push([label.trim(), name], [name, name]);
  const spaces = ` {0,${Math.max(min - 1, 0)}}?`;
  const custom = alignLeft ? `[A-Z][A-Z\\d_]*${spaces}` : `${spaces}[A-Z][A-Z\\d_]*`;
  return {
    source: `(${[...[...names.keys()].map(escapeRegex), ...(notes.hasTime ? [custom] : [])].join('|')})`,
    takes: [(entry, text) => (entry.level = names.get(text) ?? text.trim())],
    kind: 'level',
  };
}

/** The text around a value is written only with the value, so a lone space is not to be taken for it. */
function notEmpty(pieces: Piece[]): Piece[] {
  const isLone = pieces.filter(({ takes }) => takes).length === 1;
  return pieces.map((piece) =>
    isLone && piece.takes ? { ...piece, source: `(?=\\S)${piece.source.replace(/\|\)$/, ')')}` } : piece,
  );
}

function either(...choices: Piece[][]): Piece {
  return {
    source: `(?:${choices.map((pieces) => pieces.map(({ source }) => source).join('')).join('|')})`,
    takes: choices.flat().flatMap(({ takes = [] }) => takes),
    kind: choices.flat().find(({ kind }) => kind === 'message' || kind === 'error')?.kind,
  };
}
