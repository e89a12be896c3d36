import { byteLength, digest, isWindows } from '#host';

// eslint-disable-next-line no-control-regex
const CONTROLS = /[\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029]/g;

/** Shows line breaks and other control characters as escapes, so that `text` cannot forge a line or drive a terminal. */
export function oneLine(text: string): string {
  return text.replace(CONTROLS, (char) => {
    if (char === '\n') return '\\n';
    return char === '\r' ? '\\r' : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

/** `text` as a regular expression that matches just that. */
export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/** Longer text is cut, which keeps a line far from the longest string that Node can hold. */
export const MAX_TEXT_LENGTH: number = 16 * 1024 * 1024;

/** At most `limit` characters of `text`, and a mark when that is not all of it. */
export function cut(text: string, limit: number = MAX_TEXT_LENGTH): string {
  if (text.length <= limit) return text;
  const kept = head(text, limit);
  return `${kept}... [${text.length - kept.length} more characters cut]`;
}

/** The first `length` characters of `text`, less one if that would split a surrogate pair. */
export function head(text: string, length: number): string {
  return text.slice(0, length > 0 && (text.codePointAt(length - 1) ?? 0) > 0xffff ? length - 1 : length);
}

/** `[^ -~\xa0-\uffff]` is the control characters. */
const UNSAFE = /^[.\s]|\s$|[^ -~\xa0-\uffff]|[/\\%${}~]/;
/** The first letter of a name that Windows keeps for a device. */
export const RESERVED_NAME: RegExp = /^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./i;
const UNSAFE_HERE = isWindows
  ? new RegExp(`${UNSAFE.source}|\\.$|[:*?"<>|]|${RESERVED_NAME.source}`, 'gi')
  : new RegExp(UNSAFE, 'g');
const MAX_NAME_BYTES = 150;

/** `text` as part of one file name, with `~2F` and the like for whatever a path, a pattern or a lookup would act on. */
export function safeName(text: string): string {
  const name = text.replace(UNSAFE_HERE, hexEscape);
  if (byteLength(name) <= MAX_NAME_BYTES) return name || '~';
  return `${head(name, 40)}~${digest(text)}`;
}

/** `~2F` for `/`. */
export function hexEscape(char: string): string {
  return `~${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

/** `text` if it is `allowed`, as in a topic or a host. Otherwise its letters and digits, and a hash to tell it from others. */
export function safeWord(text: string, allowed: RegExp): string {
  if (text.length <= MAX_NAME_BYTES && allowed.test(text)) return text;
  return [...(text.slice(0, 30).match(/[a-z\d]+/gi) ?? []), digest(text)].join('-');
}
