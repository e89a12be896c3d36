import { AsyncResource } from 'node:async_hooks';
import { presentScope, withoutScope, type Resume } from '@millrace/core/internal';

/** Whose callback is running, if any. */
let resumed: AsyncResource | undefined;

/** Who asked for a statement. Its answer comes on a socket, in the context of whoever happened to open that. */
export class Caller {
  /** For what a connection does by itself. */
  static readonly NOBODY = new Caller(new AsyncResource('millrace.statement'), withoutScope);

  readonly #resource: AsyncResource;
  readonly #scope: Resume;

  private constructor(resource: AsyncResource, scope: Resume) {
    this.#resource = resource;
    this.#scope = scope;
  }

  static now(): Caller {
    return new Caller(resumed ?? new AsyncResource('millrace.statement'), presentScope());
  }

  /** Logs with all of the caller's stores, so that the line has its trace too. */
  log(write: () => void): void {
    this.#resource.runInAsyncScope(this.#scope, undefined, write);
  }

  /** Runs a callback with the caller's ThreadContext. The application's own stores stay as they are without the hook. */
  resume<T>(callback: () => T): T {
    const outer = resumed;
    resumed = this.#resource;
    try {
      return this.#scope(callback);
    } finally {
      resumed = outer;
    }
  }
}
