import { realTimers } from '@millrace/core/spi';

const PERIOD = 500;

/** With this many files or fewer, each is visited every time. */
const FEW = 16;

/** With many, each is visited once in this many periods: within the minute that others wait for a sign of life. */
const LONGEST_ROUND = 80;

/** The one that has waited longest is first. */
const visits = new Set<() => void>();
let timer: NodeJS.Timeout | undefined;

/** Has `visit` called now and then, by one timer for all files that never keeps the process alive. Returns what stops that. */
export function patrol(visit: () => void): () => void {
  visits.add(visit);
  timer ??= realTimers.setInterval(visitSome, PERIOD).unref();
  return () => {
    visits.delete(visit);
    if (visits.size === 0) timer = void realTimers.clearInterval(timer);
  };
}

function visitSome(): void {
  let left = Math.min(visits.size, Math.max(FEW, visits.size / LONGEST_ROUND));
  for (const visit of visits) {
    if (left-- <= 0) return;
    visits.delete(visit);
    visits.add(visit);
    visit();
  }
}
