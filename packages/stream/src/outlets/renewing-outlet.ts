import { isThenable } from '@millrace/core/internal';
import { elapsed, realTimers } from '@millrace/core/spi';
import { checkStream, firstOf, type Pipeline, type StreamMaker, type Target } from '../target.js';
import { openOutlet } from './open.js';
import { writeTo, type Outlet, type OutletListener, type Stage } from './outlet.js';

/** The pause before a stream is made again, in milliseconds. It doubles with each one that does not last `STEADY`. */
const [FIRST_PAUSE, LONGEST_PAUSE, STEADY] = [100, 5000, 1000];

export interface RenewalListener extends OutletListener {
  /** Its stream is gone, and another will be made. */
  lost(reason: unknown): void;
}

/** What a stream of Node's may have. */
interface Made {
  /** While a socket connects or a file opens. */
  readonly pending?: boolean;
  on?(name: string, listener: () => void): unknown;
  unref?(): unknown;
  destroy?(): unknown;
}

/** A function may return the same stream each time. */
const ours = new WeakSet<Made>();

/**
 * For the streams that a function makes, one after another. It takes one batch at a time, and keeps that until a stream
 * has written it, so that what a lost stream had not finished goes to the next.
 */
export class RenewingOutlet implements Outlet {
  /** The first stream of what was made last. */
  stream: object | undefined;
  readonly #make: StreamMaker;
  readonly #listener: RenewalListener;
  #inner: Outlet | undefined;
  #made: readonly Made[] = [];
  #batch: readonly unknown[] | undefined;
  #isBatchGiven = false;
  #isOneAtATime = false;
  #isOver = false;
  #pause = FIRST_PAUSE;
  #timer: ReturnType<typeof realTimers.setTimeout> | undefined;
  /** Stands for the present attempt, so that the late news of an earlier one is passed over. */
  #attempt: { usableSince?: number } | undefined;

  constructor(make: StreamMaker, listener: RenewalListener) {
    this.#make = make;
    this.#listener = listener;
  }

  /** Whether it has a stream, and that is connected or open. */
  get hasStream(): boolean {
    return this.#attempt?.usableSince !== undefined;
  }

  get isReady(): boolean {
    return !this.#batch && this.hasStream && this.#inner!.isReady;
  }

  get isBusy(): boolean {
    return this.#batch !== undefined;
  }

  get isCalling(): boolean {
    return this.#inner?.isCalling === true;
  }

  get room(): number | undefined {
    return this.#inner?.room;
  }

  get stages(): readonly Stage[] | undefined {
    return this.#inner?.stages;
  }

  open(): void {
    const attempt: { usableSince?: number } = (this.#attempt = {});
    const lose = (reason: unknown): void => void (this.#attempt === attempt && this.#lose(reason));
    const ready = (): void => {
      if (this.#attempt !== attempt) return;
      if (!this.#made.some(({ pending }) => pending === true)) attempt.usableSince ??= elapsed();
      this.#listener.ready();
    };
    const adopt = (target: Target<never> | Pipeline): void => {
      checkStream(target, 'What its function returned');
      const made = [target].flat() as (Made & Target<never>)[];
      // They are ours: nobody else hears of a late failure, and an idle one must not keep the process alive.
      for (const stream of made) {
        if (!ours.has(stream)) stream.on?.('error', () => {});
        ours.add(stream);
        if (stream.pending) stream.on?.('ready', ready);
        stream.unref?.();
      }
      if (this.#attempt !== attempt) return destroy(made);
      [this.#made, this.stream] = [made, firstOf(target)];
      this.#inner = openOutlet(made, { ready, closed: lose });
      if (this.#isOneAtATime) this.#inner.oneAtATime();
      ready();
    };
    try {
      const made = this.#make();
      if (isThenable(made))
        Promise.resolve(made)
          .then(adopt as never)
          .catch(lose);
      else adopt(made as Target<never>);
    } catch (error) {
      lose(error);
    }
  }

  /** Cuts a long pause short, for someone who waits. */
  hurry(): void {
    if (this.#attempt || this.#isOver || this.#pause <= 2 * FIRST_PAUSE) return;
    this.#pause = FIRST_PAUSE;
    this.#openLater();
  }

  write(chunk: unknown): void {
    this.writeAll([chunk]);
  }

  writeAll(chunks: readonly unknown[]): void {
    this.#batch = chunks;
    this.#isBatchGiven = false;
    this.proceed();
  }

  /** Gives its batch to a stream that has not had it, and lets go of one that has been written. */
  proceed(): void {
    if (!this.#batch || !this.hasStream) return;
    try {
      if (!this.#isBatchGiven) {
        if (!this.#inner!.isReady) return;
        this.#isBatchGiven = true;
        writeTo(this.#inner!, this.#batch);
      }
      if (this.#inner?.isBusy === false) this.#batch = undefined;
    } catch (error) {
      this.#lose(error);
    }
  }

  checkpoint(): () => boolean {
    const batch = this.#batch;
    return () => batch === undefined || this.#batch !== batch;
  }

  oneAtATime(): void {
    this.#isOneAtATime = true;
    this.#inner?.oneAtATime();
  }

  end(): void {
    this.#isOver = true;
    if (this.hasStream && !this.#batch) this.#inner!.end();
    else this.#listener.closed('it was ended');
  }

  release(): void {
    this.#isOver = true;
    realTimers.clearTimeout(this.#timer);
    this.#letGo();
  }

  #lose(reason: unknown): void {
    if (this.#isOver) {
      // It was ended, and what follows it in a pipeline has yet to finish.
      this.#made = [];
      return this.#listener.closed(reason);
    }
    if (elapsed() - (this.#attempt?.usableSince ?? Infinity) >= STEADY) this.#pause = FIRST_PAUSE;
    this.#listener.lost(reason);
    this.#letGo();
    this.#openLater();
  }

  #openLater(): void {
    realTimers.clearTimeout(this.#timer);
    this.#timer = realTimers.setTimeout(() => this.open(), this.#pause).unref();
    this.#pause = Math.min(2 * this.#pause, LONGEST_PAUSE);
  }

  #letGo(): void {
    this.#inner?.release();
    destroy(this.#made);
    [this.#inner, this.#made, this.#attempt, this.#isBatchGiven] = [undefined, [], undefined, false];
  }
}

function destroy(streams: readonly Made[]): void {
  for (const stream of streams) stream.destroy?.();
}
