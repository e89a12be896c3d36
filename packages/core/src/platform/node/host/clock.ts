// Next.js wraps Date.now and Math.random, and fails the build of a page that calls them. A new realm has them as they were.
const isWrapped = Date.now.name === 'bound now' && !String(Date).includes('[native code]');
const plain = isWrapped
  ? (process.getBuiltinModule('node:vm').runInNewContext('({ Date, Math })') as Pick<
      typeof globalThis,
      'Date' | 'Math'
    >)
  : undefined;

/** Milliseconds since 1970. It follows a test's fake clock. */
export const clock: () => number = plain?.Date.now ?? (() => Date.now());

export const random: () => number = plain?.Math.random ?? (() => Math.random());
