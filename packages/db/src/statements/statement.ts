/** What a client asks of its database, in any language. Nothing is worked out unless it is logged. */
export interface Statement {
  /** One line of about `limit` characters at most. */
  text(showsValues: boolean, limit: number): string;
  /** What is bound, for the field `parameters`. */
  readonly values?: unknown;
  /** What else a server might repeat in a message, such as the literals of the text. */
  literals?(): unknown;
  /** Takes out of a server's message what its language writes there without quotes. */
  readonly scrub?: (message: string) => string;
  /** Whether it holds credentials, which no option shows. */
  readonly isSecret?: boolean;
}

/** How a statement ended. Whatever is not known is left out. */
export interface Outcome {
  readonly error?: unknown;
  readonly rows?: number | undefined;
  readonly durationMs?: number | undefined;
  /** Whether it waited on purpose, as for a queue's next job, and so is never slow. */
  readonly hasWaited?: boolean;
}
