import { isAsync, isThenable } from '@millrace/core/internal';
import type { WebStream } from '../target.js';
import type { Outlet, OutletListener } from './outlet.js';
import { writing } from './writing.js';

interface Sink {
  write(chunk: never): unknown;
  end?(): unknown;
}

/** For a target whose `write` is done when it returns, or else returns a promise. */
export class PromiseOutlet implements Outlet {
  readonly release: () => void;
  readonly #sink: Sink;
  readonly #listener: OutletListener;
  #pending: PromiseLike<unknown> | undefined;
  /** Set once `write` is known to be asynchronous, since following it has a cost. */
  #mark: object | undefined;

  constructor(sink: Sink, listener: OutletListener, release: () => void = () => {}) {
    this.release = release;
    this.#sink = sink;
    this.#mark = isAsync(sink.write) ? {} : undefined;
    this.#listener = listener;
  }

  static ofWebStream(stream: WebStream, listener: OutletListener): PromiseOutlet {
    const writer = stream.getWriter();
    writer.closed.then(() => listener.closed('it was closed'), listener.closed);
    const sink: Sink = { write: (chunk) => writer.write(chunk), end: () => writer.close() };
    return new PromiseOutlet(sink, listener, () => writer.releaseLock());
  }

  get isReady(): boolean {
    return this.#pending === undefined;
  }

  get isBusy(): boolean {
    return !this.isReady;
  }

  get isCalling(): boolean {
    return this.#pending !== undefined && writing.getStore() === this.#mark;
  }

  write(chunk: unknown): void {
    const write = (): unknown => this.#sink.write(chunk as never);
    const result = this.#mark ? writing.run((this.#mark = {}), write) : write();
    if (!isThenable(result)) return;
    this.#mark ??= {};
    this.#pending = result;
    result.then(() => {
      this.#pending = undefined;
      this.#listener.ready();
    }, this.#listener.closed);
  }

  checkpoint(): () => boolean {
    const pending = this.#pending;
    return () => pending === undefined || this.#pending !== pending;
  }

  oneAtATime(): void {}

  end(): void {
    Promise.resolve(this.#sink.end?.()).then(this.#listener.closed, this.#listener.closed);
  }
}
