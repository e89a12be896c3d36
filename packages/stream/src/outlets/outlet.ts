import type { Writable } from 'node:stream';

/** What an outlet tells the one who writes to it. */
export interface OutletListener {
  /** It may be ready for more. */
  ready(): void;
  /** It takes nothing more. */
  closed(reason: unknown): void;
}

/** A stream on the way from an outlet to where its lines end up. */
export interface Stage {
  readonly stream: Writable;
  readonly isPipedOn: boolean;
}

/** One way of writing to any kind of target. Each chunk is one event, and always one `write` of the target. */
export interface Outlet {
  readonly isReady: boolean;
  /** Whether the target has chunks that it has not finished writing. */
  readonly isBusy: boolean;
  /** Whether the caller is code that the target's own `write` has started. */
  readonly isCalling?: boolean;
  /** How many chunks it can use at a time. Without it, that is one. */
  readonly room?: number | undefined;
  /** The target and the streams that it is piped to, if there are any. */
  readonly stages?: readonly Stage[] | undefined;
  /** Throws what the target throws. */
  write(chunk: unknown): void;
  /** Writes as many chunks as it has `room` for, so that the target can deal with them together. */
  writeAll?(chunks: readonly unknown[]): void;
  /** A test of whether the target has dealt with all that it has been given so far. */
  checkpoint(): () => boolean;
  /** From now on, gives the target nothing while it still works on an earlier chunk. */
  oneAtATime(): void;
  /** Ends the target. `closed` follows. */
  end(): void;
  /** Takes every listener and lock off the target. */
  release(): void;
}

export function writeTo(outlet: Outlet, chunks: readonly unknown[]): void {
  if (chunks.length > 1 && outlet.writeAll) outlet.writeAll(chunks);
  else for (const chunk of chunks) outlet.write(chunk);
}
