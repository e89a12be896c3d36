import type { Outlet, OutletListener, WebStream } from './outlet.js';

interface Sink {
  write(chunk: never): unknown;
  end?(): unknown;
}

/** For a target whose `write` is done when it returns, or else returns a promise. */
export class PromiseOutlet implements Outlet {
  readonly #sink: Sink;
  readonly #listener: OutletListener;
  #pending: PromiseLike<unknown> | undefined;

  constructor(sink: Sink, listener: OutletListener) {
    this.#sink = sink;
    this.#listener = listener;
  }

  static ofWebStream(stream: WebStream, listener: OutletListener): PromiseOutlet {
    const writer = stream.getWriter();
    writer.closed.then(() => listener.closed('it was closed'), listener.closed);
    const sink: Sink = { write: (chunk) => writer.write(chunk), end: () => writer.close() };
    return Object.assign(new PromiseOutlet(sink, listener), { release: () => writer.releaseLock() });
  }

  get isReady(): boolean {
    return this.#pending === undefined;
  }

  write(chunk: unknown): void {
    const result = this.#sink.write(chunk as never) as PromiseLike<unknown> | undefined;
    if (typeof result?.then !== 'function') return;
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

  release(): void {}
}
