import { AsyncLocalStorage } from 'node:async_hooks';

/** Holds the mark of the write that the current code is part of. */
export const writing: AsyncLocalStorage<object> = new AsyncLocalStorage();
