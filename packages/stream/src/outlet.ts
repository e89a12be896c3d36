/** A web `WritableStream`, by shape. */
export interface WebStream {
  getWriter(): {
    readonly closed: Promise<unknown>;
    write(chunk: never): Promise<unknown>;
    close(): Promise<unknown>;
    releaseLock(): void;
  };
}

/** A Node `Writable`, a web `WritableStream`, or anything with `write`. A promise from `write` is waited for. */
export type Target<Chunk> = WebStream | { write(chunk: Chunk): unknown };

/** What an outlet tells the one who writes to it. */
export interface OutletListener {
  /** It may be ready for more. */
  ready(): void;
  /** It takes nothing more. */
  closed(reason: unknown): void;
}

/** One way of writing to any kind of target. */
export interface Outlet {
  readonly isReady: boolean;
  /** Whether the target has chunks that it has not finished writing. */
  readonly isBusy: boolean;
  /** Whether the caller is code that the target's own `write` has started. */
  readonly isCalling?: boolean;
  /** Throws what the target throws. */
  write(chunk: unknown): void;
  /** A test of whether the target has dealt with all that it has been given so far. */
  checkpoint(): () => boolean;
  /** From now on, gives the target nothing while it still works on an earlier chunk. */
  oneAtATime(): void;
  /** Ends the target. `closed` follows. */
  end(): void;
  /** Takes every listener and lock off the target. */
  release(): void;
}
