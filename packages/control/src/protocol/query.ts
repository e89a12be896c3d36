// The one query language of `millrace search`, `millrace tail` and the page. It runs in the browser too.
import type { TailLine } from './documents.js';

/** A word or a phrase in lower case, or a field with the spellings of which its value must be one. */
export type Term = { readonly words: string } | { readonly key: string; readonly values: readonly string[] };

/** What a query looks at. */
export type Searchable = Partial<
  Pick<TailLine, 'level' | 'logger' | 'message' | 'pid' | 'marker' | 'fields' | 'error'>
>;

/** A quote that is still being typed reaches to the end. */
const QUOTED = String.raw`"(?:\\[^]|[^"\\])*(?:"|\\?$)`;
const TERM = new RegExp(String.raw`(?:(${QUOTED}|[^\s"=]+)=)?(${QUOTED}|\S*)`, 'g');

/** Any text is a query. An event must satisfy all of its terms. */
export function parseQuery(text: string): Term[] {
  return [...text.matchAll(TERM)].flatMap(([, key, value = '']): Term[] => {
    if (key !== undefined) return [{ key: unquoted(key), values: [unquoted(value)] }];
    return unquoted(value) ? [{ words: unquoted(value).toLowerCase() }] : [];
  });
}

/** The words of a command line as a query. The shell has taken the quotes off a phrase, so they are put back. */
export function queryOfArguments(words: readonly string[]): string {
  const closed = (word: string): string => parseQuery(word).map(textOfTerm).join(' ');
  return words.map((word) => (/["=]/.test(word) ? closed(word) : quoted(word))).join(' ');
}

/** A `--where`, whose value needs no quotes, and may have them as a part of itself. Undefined if it is no condition. */
export function parseCondition(text: string): Term | undefined {
  const at = text.indexOf('=');
  const value = text.slice(at + 1);
  return at < 1
    ? undefined
    : { key: text.slice(0, at), values: /^".*"$/s.test(value) ? [value, unquoted(value)] : [value] };
}

/** As `parseCondition`, but throws if it is no condition. */
export function conditionOf(text: string): Term {
  const term = parseCondition(text);
  if (!term) throw new Error(`"${text}" is no condition. Write it as field=value.`);
  return term;
}

/** A term as it is typed. */
export function textOfTerm(term: Term): string {
  return 'words' in term ? quoted(term.words) : `${quoted(term.key)}=${quoted(term.values[0]!)}`;
}

/** `words` gives what `wordsOf` does, for a caller that keeps that. */
export function matches(terms: readonly Term[], line: Searchable, words?: () => string): boolean {
  let text: string | undefined;
  return terms.every((term) =>
    'words' in term
      ? (text ??= words?.() ?? wordsOf(line)).includes(term.words)
      : term.values.some((value) => isOwnPart(line, term.key, value) || hasAt(line.fields, term.key, value)),
  );
}

/** All the text of an event, in lower case. */
export function wordsOf({ level, logger, message, marker, error, fields }: Searchable): string {
  const pairs = leavesOf(fields ?? {}).map(([path, value]) => `${path}=${value}`);
  return [level, logger, message, marker, error, ...pairs].join('\n').toLowerCase();
}

/** Each value that is no object or list, as text, with the path that a query has for it. */
export function leavesOf(value: object, prefix: string = ''): [path: string, text: string][] {
  return Object.entries(value).flatMap(([key, member]: [string, unknown]): [string, string][] => {
    if (typeof member !== 'object' || member === null)
      return member === undefined ? [] : [[prefix + key, String(member)]];
    const leaves = leavesOf(member, `${prefix}${key}.`);
    return leaves.length > 0 ? leaves : [[prefix + key, JSON.stringify(member)]];
  });
}

function isOwnPart({ level, logger, pid }: Searchable, key: string, value: string): boolean {
  if (key === 'level') return level?.toUpperCase() === value.toUpperCase();
  if (key === 'logger') return logger === value || (logger === '' && value === 'ROOT');
  return key === 'pid' && pid !== undefined && String(pid) === value;
}

/** A dot in a path may separate two names, or be part of one. */
function hasAt(holder: unknown, path: string, wanted: string): boolean {
  if (typeof holder !== 'object' || holder === null) return false;
  const member = (key: string): unknown => (Object.hasOwn(holder, key) ? Reflect.get(holder, key) : undefined);
  const whole = member(path);
  if (whole !== undefined && (typeof whole === 'object' && whole ? isEmpty(whole, wanted) : String(whole) === wanted))
    return true;
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1))
    if (hasAt(member(path.slice(0, dot)), path.slice(dot + 1), wanted)) return true;
  return false;
}

function isEmpty(object: object, wanted: string): boolean {
  return wanted.length === 2 && JSON.stringify(object) === wanted;
}

function quoted(text: string): string {
  return /^[^\s"=]+$/.test(text)
    ? text
    : `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`;
}

function unquoted(text: string): string {
  if (!text.startsWith('"')) return text;
  const meant: Record<string, string> = { '\\n': '\n', '\\r': '\r', '\\"': '"', '\\\\': '\\', '"': '' };
  return text.replace(/\\[nr"\\]|"/g, (escape) => meant[escape]!);
}
