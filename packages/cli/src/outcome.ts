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
