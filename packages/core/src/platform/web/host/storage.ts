interface Native<T> {
  getStore(): T | undefined;
  run<R>(store: T, work: () => R): R;
}

type Maker = new <T>() => Native<T>;

const scope = globalThis as {
  AsyncLocalStorage?: Maker;
  process?: { getBuiltinModule?(name: string): { AsyncLocalStorage?: Maker } | undefined };
};

/** Next.js has it as a global, and workerd among its Node modules. */
function nativeStorage(): Maker | undefined {
  return scope.AsyncLocalStorage ?? scope.process?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage;
}

/** The host's own where it has one. Elsewhere a value lasts until `run` returns, and so not past an `await`. */
export class AsyncLocalStorage<T> {
  #native: Native<T> | undefined | null = null;
  #inside: T | undefined;
  #outside: T | undefined;

  getStore(): T | undefined {
    return this.#native?.getStore() ?? this.#inside ?? this.#outside;
  }

  run<R>(store: T, work: () => R): R {
    if (this.#native === null) {
      const Storage = nativeStorage();
      this.#native = Storage && new Storage<T>();
    }
    if (this.#native) return this.#native.run(store, work);
    const outer = this.#inside;
    this.#inside = store;
    try {
      return work();
    } finally {
      this.#inside = outer;
    }
  }

  /** A page has one user. A server has many, so there a value must be gone before another request's code runs. */
  enterWith(store: T): void {
    this.#outside = store;
    if (!('location' in globalThis) || nativeStorage()) void Promise.resolve().then(() => (this.#outside = undefined));
  }

  disable(): void {}
}
