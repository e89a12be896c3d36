import { sharedState } from '@millrace/core/internal';

/** A hot reload evaluates Millrace's own modules again too, so this is the thread's. */
const owners = sharedState('bridges', () => new WeakMap());

/** Calls `start` unless `owner` has something of this `key` running already. Returns what stops it, once each caller has asked. */
export function once(owner: object, key: string, start: () => () => void): () => void {
  if (!owners.has(owner)) owners.set(owner, new Map());
  const running = owners.get(owner)!;
  const entry = running.get(key) ?? { users: 0, stop: start() };
  running.set(key, entry);
  entry.users++;
  let isUser = true;
  return () => {
    if (!isUser) return;
    isUser = false;
    if (--entry.users > 0) return;
    running.delete(key);
    entry.stop();
  };
}
