import { muted, writing } from '@millrace/bridges/internal';

/**
 * Has a library write an event to its own destinations, less stdout and stderr. Then `relay` sends it to Millrace, unless
 * one of those destinations is a bridge of ours, which the application has named as it likes. It does so even if a
 * destination throws.
 */
export function writeAndRelay(write: () => unknown, relay: () => void): void {
  const outer = writing.isTaken;
  writing.isTaken = false;
  try {
    muted(write);
  } finally {
    if (!writing.isTaken) relay();
    writing.isTaken = outer;
  }
}
