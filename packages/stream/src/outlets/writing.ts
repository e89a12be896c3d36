import { AsyncLocalStorage } from '@millrace/core/internal';

/** Holds the mark of the write that the current code is part of. */
export const writing: AsyncLocalStorage<object> = new AsyncLocalStorage();
