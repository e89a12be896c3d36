import { messageOf, status } from '@millrace/core/spi';

/** One event, ready to send. */
export interface Entry {
  /** Text is UTF-8. */
  readonly data: string | Uint8Array;
  /** What else its transport must know of the event, such as headers. A spool stores it. */
  readonly envelope?: string | undefined;
  /** Sends the event elsewhere instead, if a Failover is waiting for that. */
  readonly divert?: (() => void) | undefined;
}

/** What became of a batch that was not taken whole. Whatever it does not speak of was taken, and is never sent again. */
export interface Receipt {
  readonly refusals?: ReadonlyMap<Entry, Refusal>;
  /** How many the collector threw away without saying which. */
  readonly discarded?: number;
  /** Why. */
  readonly reason?: string | undefined;
}

/** One way to a collector. Nothing that it holds may keep the process alive while idle. */
export interface Transport {
  /** For messages, so it has no credential in it. */
  readonly name: string;
  readonly maxBatch: { readonly count: number; readonly bytes: number };
  /** When a send has taken this many milliseconds the collector counts as down, though the send goes on. */
  readonly patience?: number;
  /** Those of `waiting` that can go together, which include the first; all of them if this is left out. */
  choose?(waiting: readonly Entry[], mayReorder: boolean): readonly Entry[];
  /** Connects if need be. Any rejection but a `Refusal` means that the collector is down. */
  send(batch: readonly Entry[]): Promise<Receipt | void>;
  /** As `send`, for use at exit: it blocks, and throws. */
  sendNow?(batch: readonly Entry[]): Receipt | void;
  /** Whether the batch of a send that is under way would arrive even if the process ended now. */
  readonly isOnItsWay?: boolean;
  /** Ends an open connection in good order. */
  end?(): Promise<void>;
  /** Drops the connection, which fails a send that is under way. The next send makes a new one. */
  close(): void;
}

/**
 * Where the cause of a refusal lies:
 * - `collector`: it says that it is busy or away.
 * - `unknown`: in the collector, or in one of the events.
 * - `content`: in one of the events, it says, but a collector that is set up wrongly says so of all.
 * - `event`: in the very event that a receipt names. That too is believed only beside an event that was taken.
 * - `none`: the event can go again at once, because another kept it from being looked at, or because it has been mended.
 */
export type Blame = 'collector' | 'unknown' | 'content' | 'event' | 'none';

/** The collector was reached, and did not take a batch. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly blame: Blame,
    /** The milliseconds that it asks to be left alone. */
    readonly retryAfter: number = 0,
  ) {
    super(message);
  }
}

/** It goes by shape, since a queue is shared with the transports of other copies of Millrace. */
export function isRefusal(error: unknown): error is Refusal {
  return typeof (error as Partial<Refusal> | undefined)?.blame === 'string';
}

/** The data of a batch as one piece. */
export function joined(batch: readonly Entry[]): string | Buffer {
  let text = '';
  for (const { data } of batch) {
    if (typeof data !== 'string')
      return Buffer.concat(batch.map(({ data }) => (typeof data === 'string' ? Buffer.from(data) : data)));
    text += data;
  }
  return text;
}

/** Hands an entry to its Failover, and says whether one took it. */
export function diverted({ divert }: Entry): boolean {
  try {
    divert?.();
    return divert !== undefined;
  } catch (error) {
    status.error(messageOf(error));
    return false;
  }
}
