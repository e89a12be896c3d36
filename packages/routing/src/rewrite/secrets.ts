import { KeyCache } from '@millrace/core/internal';
import { escapeRegex, replacer } from '@millrace/core/spi';
import { parametersIn, passwordsIn, type Span } from './urls.js';

/** Up to this length, a loop is faster than `includes`. */
const SHORT = 16;
const [COLON, EQUALS] = [0x3a, 0x3d];

/** A shorter secret would be found in innocent text, which would then give it away. */
const MIN_KNOWN_LENGTH = 3;

/** What a policy hides, and how it is found in text. */
export class Secrets {
  readonly replacement: string;
  readonly #keys: ReadonlySet<string>;
  /** For each key: whether its value is secret, or else whether there is a secret in the key itself. */
  readonly verdicts: KeyCache<'value' | 'key' | undefined> = new KeyCache((key) =>
    this.#keys.has(key.toLowerCase()) ? 'value' : this.clean(key) === key ? undefined : 'key',
  );
  readonly #byRegex: ((text: string) => string) | undefined;
  /** The name of a parameter can be anything, and would only fill the cache. */
  readonly #isParameter = (name: string): boolean => this.#keys.has(name.toLowerCase());
  /** A key and what parts it from its value, in any notation. */
  readonly #label: RegExp;

  constructor(keys: ReadonlySet<string>, regex: RegExp | undefined, replacement: string) {
    const names = [...keys].map(escapeRegex).join('|') || '(?!)';
    this.replacement = replacement;
    this.#keys = keys;
    this.#byRegex = regex && replacer(regex, replacement.replace(/[$\\]/g, '\\$&'));
    this.#label = new RegExp(`(?<![\\w$-])(?:${names})[)\\]'"]{0,2} *(?::|=>?) *|\\[ ?['"](?:${names})['"], ?`, 'gi');
  }

  isKey(key: unknown): boolean {
    if (typeof key !== 'string') return typeof key === 'symbol' && this.isKey(key.description);
    return this.verdicts.get(key) === 'value';
  }

  /** Whether `clean` could find anything in this text, or in more that it is the start of. */
  mayBeIn(text: string): boolean {
    if (this.#byRegex) return true;
    if (text.length > SHORT) return text.includes('=') || text.includes('://');
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === EQUALS || code === COLON) return true;
    }
    return false;
  }

  /** `text` without the matches of the regex, and without what a URL in it has under one of the keys. */
  clean(text: string): string {
    if (!this.mayBeIn(text)) return text;
    let rest = this.#byRegex ? this.#byRegex(text) : text;
    // A password may have `&` or `=` in it, and would be hard to find once a part of it had been replaced.
    if (this.#keys.has('password') && rest.includes('://')) rest = this.#without(rest, passwordsIn(rest));
    return rest.includes('=') ? this.#without(rest, parametersIn(rest, this.#isParameter, this.replacement)) : rest;
  }

  /** For text that an object has made of itself, in which no member can be told from another. `known` are its secrets. */
  cleanMade(text: string, known: readonly string[]): string {
    // Text may show a string with its quotes and backslashes escaped.
    const forms = new Set(known.flatMap((value) => [value, JSON.stringify(value).slice(1, -1)]));
    const repeats = [...forms].flatMap((form) => (form.length < MIN_KNOWN_LENGTH ? [] : placesOf(form, text)));
    // All are found first, since hiding one could spoil the search for another.
    const spans = [...this.#labelled(text), ...repeats].sort(([a], [b]) => a - b);
    return this.clean(this.#without(text, spans));
  }

  /** The spans are in order, and may overlap. */
  #without(text: string, spans: readonly Span[]): string {
    let [kept, from] = ['', -1];
    for (const [start, end] of spans) {
      if (start > from) kept += text.slice(Math.max(from, 0), start) + this.replacement;
      from = Math.max(from, end);
    }
    return from < 0 ? text : kept + text.slice(from);
  }

  /** The values that follow a key, without their quotes. */
  #labelled(text: string): Span[] {
    const spans: Span[] = [];
    let end = 0;
    for (const { index, 0: label } of text.matchAll(this.#label)) {
      if (index < end || /[?&]/.test(text[index - 1] ?? '')) continue;
      const start = index + label.length;
      end = endOfValue(text, start);
      const quotes = Number(end - start > 1 && /['"`]/.test(text[start]!) && text[end - 1] === text[start]);
      spans.push([start + quotes, end - quotes]);
    }
    return spans;
  }
}

function placesOf(part: string, text: string): Span[] {
  const spans: Span[] = [];
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length))
    spans.push([at, at + part.length]);
  return spans;
}

/** Where the value that starts at `start` ends: at a comma, a line's end, or a bracket that it has not opened. */
function endOfValue(text: string, start: number): number {
  let [depth, quote, at] = [0, '', start];
  for (; at < text.length; at++) {
    const char = text[at]!;
    if (quote && char === '\\') at++;
    else if (quote && char !== '\n') quote = char === quote ? '' : quote;
    else if ('\'"`'.includes(char)) quote = char;
    else if ('([{'.includes(char)) depth++;
    else if (depth > 0) depth -= Number(')]}'.includes(char));
    // `util.inspect` goes on with a long string in the next line.
    else if (')]},;\n'.includes(char) && !text.startsWith(' +\n', at - 2)) break;
  }
  return start + text.slice(start, at).trimEnd().length;
}
