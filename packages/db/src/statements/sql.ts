import { head, oneLine } from '@millrace/core/spi';
import type { Statement } from './statement.js';

/** How a database writes literals. `any` is for a library that does not say which one it talks to. */
export type Dialect = 'postgres' | 'mysql' | 'sqlite' | 'any';

/** What is hidden: nothing, strings, or numbers too. */
export type Hiding = 'nothing' | 'strings' | 'literals';

const TOKEN =
  /(?<space>\s+)|(?<comment>--|\/\*)|(?<string>(?:[ebnx]|u&|_\w{1,20})?')|(?<tag>\$(?:[a-z_\x80-\uffff][\w\x80-\uffff]{0,63})?\$)|(?<number>\.?\d(?:e[+-]|[\w.]){0,1000})|[$:@?]?[\w\x80-\uffff][\w$\x80-\uffff]{0,1000}|[^]/iy;

/** The dialect for a name such as `pg`, `mariadb` or `better-sqlite3`. */
export function dialectOf(name: unknown): Dialect {
  if (/postgres|^pg|cockroach|redshift/i.test(String(name))) return 'postgres';
  return /mysql|maria/i.test(String(name)) ? 'mysql' : /sqlite/i.test(String(name)) ? 'sqlite' : 'any';
}

/** SQLCipher's key may be a bare word, or stand in double quotes. */
const CIPHER_KEY = /\bpragma\s+(?:\w+\.)?(?:hex|text)?(?:re)?key\b/i;

/** A statement in SQL. `inlines` is for a library that writes values into it: numbers are then hidden as well as strings. */
export function sqlStatement(sql: unknown, values: unknown, dialect: Dialect, inlines: boolean = false): Statement {
  const hiding = inlines ? 'literals' : 'strings';
  return {
    values,
    text: (showsValues, limit) => showSql(String(sql), dialect, showsValues ? 'nothing' : hiding, limit),
    literals: () => literalsOf(String(sql), dialect, hiding),
  };
}

/** What `showSql` hides, as a server would repeat it. */
function literalsOf(sql: string, dialect: Dialect, hiding: Hiding): string[] {
  const literals: string[] = [];
  for (let at = 0; at < sql.length;) {
    const { kind, end } = tokenAt(sql, at, dialect);
    if (kind === 'number' && hiding === 'literals') literals.push(sql.slice(at, end));
    if (kind === 'string') literals.push(...readingsOf(sql.slice(at, end)));
    at = end;
  }
  return literals;
}

const ESCAPED: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** A string's text, both with its backslashes as they are and as escapes. */
function readingsOf(literal: string): string[] {
  const text = literal.replace(/^\$\w*\$|\$\w*\$$|^[\w&]*['"]|['"]$/g, '').replaceAll("''", "'");
  return [text, text.replace(/\\([^])/g, (_, next: string) => ESCAPED[next] ?? next)];
}

/** A statement on one line of at most about `limit` characters, with no comments, and `?` for each hidden literal. */
export function showSql(sql: string, dialect: Dialect, hiding: Hiding, limit: number): string {
  const key = hiding !== 'nothing' && dialect !== 'postgres' && dialect !== 'mysql' && CIPHER_KEY.exec(sql);
  if (key && key.index + key[0].length < sql.length)
    return `${showSql(sql.slice(0, key.index + key[0].length), dialect, hiding, limit)} = ?`;
  let text = '';
  let at = 0;
  /** The text before the first string. */
  let certain: string | undefined;
  while (at < sql.length && text.length <= limit) {
    const { kind, end } = tokenAt(sql, at, dialect);
    const isHidden = hiding !== 'nothing' && (kind === 'string' || (kind === 'number' && hiding === 'literals'));
    if (kind === 'string' && isHidden) certain ??= text;
    // A string that never ends means that some quote was misread, and what seemed to be outside one may be inside.
    if (isHidden && end > sql.length) text = `${certain}?`;
    else if (kind !== 'gap') text += isHidden ? '?' : oneLine(sql.slice(at, Math.min(end, at + limit + 1)));
    else if (text !== '' && !text.endsWith(' ')) text += ' ';
    at = end;
  }
  return text.length > limit ? `${head(text, limit)}... [cut]` : text.trimEnd();
}

function tokenAt(
  sql: string,
  at: number,
  dialect: Dialect,
): { kind: 'gap' | 'string' | 'number' | 'other'; end: number } {
  TOKEN.lastIndex = at;
  const { 0: token, groups: { space, comment, string, tag, number } = {} } = TOKEN.exec(sql)!;
  const next = at + token.length;
  const after = (closer: string): number =>
    sql.includes(closer, next) ? sql.indexOf(closer, next) + closer.length : sql.length;
  const isMysql = dialect === 'mysql';
  if (space) return { kind: 'gap', end: next };
  // In MySQL, 1--1 is a subtraction.
  if (comment === '/*' || (comment && !(isMysql && /\S/.test(sql[next] ?? ''))) || (isMysql && token === '#')) {
    return {
      kind: 'gap',
      end: comment !== '/*' ? after('\n') : dialect === 'postgres' ? nestedEnd(sql, next) : after('*/'),
    };
  }
  if (string || (isMysql && token === '"')) {
    const backslash = isMysql || /^e/i.test(token) ? 'escapes' : dialect === 'any' ? 'unknown' : 'text';
    return { kind: 'string', end: quotedEnd(sql, next, token.at(-1)!, backslash) };
  }
  if (tag && !isMysql && dialect !== 'sqlite') return { kind: 'string', end: after(tag) };
  if (token === '"' || token === '`') return { kind: 'other', end: quotedEnd(sql, next, token, 'text') };
  return { kind: number ? 'number' : 'other', end: next };
}

/** PostgreSQL's comments nest. */
function nestedEnd(sql: string, from: number): number {
  const mark = /\/\*|\*\//g;
  mark.lastIndex = from;
  for (let depth = 1, found; (found = mark.exec(sql));)
    if ((depth += found[0] === '/*' ? 1 : -1) === 0) return mark.lastIndex;
  return sql.length;
}

/** Past the end of `sql` if it is not closed. Where it cannot be told whether a quote is escaped, all the rest counts as quoted. */
function quotedEnd(sql: string, from: number, quote: string, backslash: 'escapes' | 'text' | 'unknown'): number {
  for (let at = from; at < sql.length; at++) {
    if (sql[at] === '\\' && backslash === 'unknown' && sql[at + 1] === quote) break;
    if (sql[at] === '\\' && backslash === 'escapes') at++;
    else if (sql[at] === quote && sql[++at] !== quote) return at;
  }
  return Infinity;
}
