import type { AsyncLocalStorage as Storage } from 'node:async_hooks';

export const AsyncLocalStorage: typeof Storage = process.getBuiltinModule('node:async_hooks').AsyncLocalStorage;
export type AsyncLocalStorage<T> = Storage<T>;
