import type { Problem } from '@millrace/core';

/** What a command came to. */
export interface Outcome {
  /** For stdout. */
  readonly text: string;
  /** For stdout instead, with `--json`. */
  readonly json?: object;
  /** For stderr, beside `text`. */
  readonly problems?: readonly Problem[];
  /** For stderr, a line each. */
  readonly complaints?: readonly string[];
  readonly isFailure: boolean;
}

/** The command line makes no sense. */
export class UsageError extends Error {}

/** It has the right form, so the help would only bury the reason. */
export class BadValue extends UsageError {}

/** Escapes the characters that a terminal acts on, and that both JSON and `oneLine` let through. */
export function harmless(text: string): string {
  return text.replace(
    /[\x7f-\x9f\u2028\u2029\u202d\u202e]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
