import { escapeRegex } from '@millrace/core/spi';
import { piecesOf, type Notes, type Piece } from './converters.js';
import type { Entry, Format } from './format.js';
import { isRecord } from './json.js';
import { valueOf } from './values.js';

/** How the text of most errors begins. */
export const ERROR_TITLE: string = String.raw`[\w$.]{0,100}(?:Error|Exception)\b`;

const FRAME = /\n[ \t]+at /;
/** A title may follow the end of a colour that takes in the line break. */
const [TITLE_ON_A_LINE, TITLE_IN_A_LINE] = [
  new RegExp(`(?<=\\n(?:\\x1b\\[m )?)${ERROR_TITLE}`),
  new RegExp(`(?<= )${ERROR_TITLE}(?=[:\\n]| \\[)`),
];

const sourceOf = (pieces: readonly Piece[]): string => pieces.map(({ source }) => source).join('');

/** Reads the records of a PatternLayout. */
export function patternFormat(pattern: string): Format {
  const notes: Notes = {};
  // A line break at the start of a record is found at the end of the one before.
  const pieces = piecesOf(pattern.replace(/^%n(?![a-z])([^]+)/, '$1%n'), notes);
  const takes = pieces.flatMap((piece) => piece.takes ?? []);
  const [whole, withMore] = ['$', '(?<=\\n)([^]+)$'].map((end) => new RegExp(`^${sourceOf(pieces)}${end}`));
  const kinds = pieces
    .map(({ kind }) => kind)
    .filter((kind) => kind === 'message' || kind === 'break' || kind === 'error');
  const isErrorInLine = kinds[kinds.includes('error') ? kinds.indexOf('error') - 1 : kinds.length - 1] !== 'break';

  function read(record: string, previous: number): Entry | undefined {
    const errorAt = errorStart(record, isErrorInLine);
    const text = record.slice(
      0,
      errorAt < record.length && !kinds.includes('error') && record[errorAt - 1] === ' ' ? errorAt - 1 : errorAt,
    );
    const found = whole!.exec(text) ?? withMore!.exec(text);
    if (!found) return undefined;
    const entry: Entry = {};
    takes.forEach((take, at) => found[at + 1] === undefined || take(entry, found[at + 1]!, previous));
    // These lines follow a record that has no room for them: an error with no frames, or another program's output.
    const more = found[takes.length + 1] ?? '';
    const isError = errorAt < record.length || TITLE_ON_A_LINE.exec(`\n${more}`)?.index === 1;
    if (isError) entry.error = (more + record.slice(errorAt)).replace(/\n{1,3}$/, '');
    else if (more.trim()) entry.message = `${entry.message ?? ''}\n${more.trimEnd()}`;
    // An object that is logged alone is its own fields.
    const alone = entry.message?.startsWith('{ ') ? valueOf(entry.message) : undefined;
    if (isRecord(alone)) entry.fields = { ...entry.fields, ...alone };
    return entry;
  }

  const signsOf: Format['signsOf'] = (isWanted) =>
    (notes.labels ?? []).flatMap(([label, name]) => (isWanted(name) ? escapeRegex(label) : []));
  return { start: startOf(pieces), implied: pattern, cycle: notes.cycle, signsOf, read };
}

/** What comes before the message, if that has a time or a level to know it by. */
function startOf(pieces: readonly Piece[]): string | undefined {
  const end = pieces.findIndex(({ kind }) => kind === 'message' || kind === 'break');
  const head = pieces.slice(0, end < 0 ? undefined : end);
  return head.some(({ kind }) => kind === 'time' || kind === 'level') ? sourceOf(head) : undefined;
}

/** Where the error begins, which is a little before its first frame. The record's length if it has none. */
function errorStart(record: string, isInLine: boolean): number {
  const frame = record.search(FRAME);
  if (frame < 0) return record.length;
  const before = record.slice(0, frame + 1);
  const title = before.search(isInLine ? TITLE_IN_A_LINE : TITLE_ON_A_LINE);
  if (title >= 0) return title;
  return (!isInLine && record.lastIndexOf('\n', frame - 1) + 1) || record.length;
}
