import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import { shared } from '@millrace/core/spi';
import { rowsOf, type Finish, type StatementLog } from './statement-log.js';

/** Takes a hook off again. */
export type Unhook = () => void;

/** Runs in place of a method. `call` runs the method, with the arguments as they are then. */
export type Around = (args: unknown[], call: () => unknown, self: never) => unknown;

type Method = (this: unknown, ...args: unknown[]) => unknown;

const hooked = shared('hooked', () => new WeakMap<object, Unhook>());

/** The changes that one hook has made to a library's objects. */
export class Patches {
  readonly #undo = new Map<object, (() => void)[]>();
  #isActive = true;

  /** Hooks `target` by `install`, in place of any earlier hook, so that nothing is logged twice. */
  static on(target: object, install: (patches: Patches) => void): Unhook {
    hooked.get(target)?.();
    const patches = new Patches();
    install(patches);
    const unhook = (): void => {
      patches.#isActive = false;
      for (const object of patches.#undo.keys()) patches.release(object);
    };
    hooked.set(target, unhook);
    return unhook;
  }

  has(object: object): boolean {
    return this.#undo.has(object);
  }

  wrap(object: object, name: string, around: Around): void {
    const methods = object as Record<string, Method>;
    const original = methods[name];
    if (typeof original !== 'function')
      throw new TypeError(`This is not what the hook takes: it has no ${name} method.`);
    const wasOwn = Object.hasOwn(object, name);
    const isActive = (): boolean => this.#isActive;
    const wrapper: Method = function (...args) {
      return isActive() ? around(args, () => original.apply(this, args), this as never) : original.apply(this, args);
    };
    methods[name] = wrapper;
    this.onRelease(object, () => {
      // If someone has wrapped ours since, it stays, and only passes calls on.
      if (methods[name] !== wrapper) return;
      if (wasOwn) methods[name] = original;
      else delete methods[name];
    });
  }

  listen(emitter: object, event: string | symbol, listener: (value: never) => void): void {
    (emitter as EventEmitter).on(event, listener as Method);
    this.onRelease(emitter, () => (emitter as EventEmitter).removeListener(event, listener as Method));
  }

  onRelease(object: object, undo: () => void): void {
    this.#undo.set(object, [...(this.#undo.get(object) ?? []), undo]);
  }

  /** Undoes what was done to one object, such as a connection that has ended. */
  release(object: object): void {
    for (const undo of this.#undo.get(object) ?? []) undo();
    this.#undo.delete(object);
  }
}

/** A callback that first tells `finish`. */
export function reporting(callback: unknown, finish: Finish, count: typeof rowsOf = rowsOf): Method {
  return function (...args) {
    finish({ error: args[0], rows: count(args[1]) });
    return (callback as Method).apply(this, args);
  };
}

/** Runs a method that returns its result or a promise of it, and tells `finish`. A rejection stays unhandled if it was. */
export function watched(call: () => unknown, finish: Finish, count: typeof rowsOf = rowsOf): unknown {
  const succeed = (result: unknown): unknown => {
    finish({ rows: count(result) });
    return result;
  };
  const fail = (error: unknown): never => {
    finish({ error });
    throw error;
  };
  let result: unknown;
  try {
    result = call();
  } catch (error) {
    fail(error);
  }
  return typeof (result as PromiseLike<unknown> | undefined)?.then === 'function'
    ? (result as PromiseLike<unknown>).then(succeed, fail)
    : succeed(result);
}

/** For a pool's way to get a connection: logs a failure, and keeps a waiting caller from waking in another's context. */
export function aroundAcquire(log: StatementLog): Around {
  const finish: Finish = ({ error }) => void (error && log.connectionError(error));
  return (args, call) => {
    if (!log.isOn) return call();
    if (typeof args[0] !== 'function') return watched(call, finish);
    args[0] = AsyncResource.bind(reporting(args[0], finish));
    return call();
  };
}
