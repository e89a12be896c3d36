/** One event, ready to send. */
export interface Parcel {
  /** Text is UTF-8. */
  readonly data: string | Uint8Array;
  /** HTTP headers that depend on the event. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Sends the event elsewhere instead, if a Failover is waiting for that. */
  readonly divert?: (() => void) | undefined;
}

/** One way to a collector. Nothing that it holds may keep the process alive while idle. */
export interface Transport {
  /** For messages, so it has no credential in it. */
  readonly name: string;
  readonly maxBatch: { readonly count: number; readonly bytes: number };
  /** Connects if need be. A rejection means that the batch is to be sent again, unless it is a final `Refusal`. */
  send(batch: readonly Parcel[]): Promise<void>;
  /** At exit: sends what it can before returning, and says whether that was all. */
  sendNow?(batch: readonly Parcel[]): boolean;
  /** Ends an open connection in good order. */
  end?(): Promise<void>;
  /** Drops the connection, which fails a send that is under way. The next send makes a new one. */
  close(): void;
}

/** The collector was reached, and said no. */
export class Refusal extends Error {
  constructor(
    message: string,
    /** Milliseconds before another try; undefined if none would help. */
    readonly retryAfter: number | undefined,
  ) {
    super(message);
  }
}

/** The data of a batch as one piece. */
export function joined(batch: readonly Parcel[]): string | Buffer {
  let text = '';
  for (const { data } of batch) {
    if (typeof data !== 'string') return Buffer.concat(batch.map((parcel) => Buffer.from(parcel.data)));
    text += data;
  }
  return text;
}
