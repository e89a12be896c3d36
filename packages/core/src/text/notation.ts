import { phraseOf, type Bytes, type Phrase } from './bytes.js';

/** How text is written in the place where it lands. Bare text is the same in every notation, and need not ask. */
export interface Notation {
  readonly newline: Phrase;
  write(text: string, out: Bytes): void;
}

export const AS_IT_IS: Notation = { newline: phraseOf('\n'), write: (text, out) => out.text(text) };

// eslint-disable-next-line no-control-regex
const NOT_BARE = /[\0-\x1f"\\\ud800-\udfff]/u;

/** Whether it has no control character, double quote, backslash or lone surrogate. */
export function isBare(text: string): boolean {
  return !NOT_BARE.test(text);
}
