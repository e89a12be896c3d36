import type { AsyncResource } from 'node:async_hooks';
import { scopes, type Scope } from '@millrace/core/internal';

const hooks = process.getBuiltinModule('node:async_hooks');

/** Runs `work` in one scope of the ThreadContext. No other store changes. */
type Resume = <T>(work: () => T) => T;

function resuming(scope: Scope | undefined): Resume {
  return (work) => (scopes.getStore() === scope ? work() : scopes.run(scope as Scope, work));
}

/** Whose callback is running, if any. */
let resumed: AsyncResource | undefined;

/** Who asked for a statement. Its answer comes on a socket, in the context of whoever happened to open that. */
export class Caller {
  /** For what a connection does by itself. */
  static readonly NOBODY = new Caller(new hooks.AsyncResource('millrace.statement'), resuming(undefined));

  readonly #resource: AsyncResource;
  readonly #scope: Resume;

  private constructor(resource: AsyncResource, scope: Resume) {
    this.#resource = resource;
    this.#scope = scope;
  }

  static now(): Caller {
    return new Caller(resumed ?? new hooks.AsyncResource('millrace.statement'), resuming(scopes.getStore()));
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
