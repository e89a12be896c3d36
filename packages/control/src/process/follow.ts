import type { ServerResponse } from 'node:http';
import type { Level } from '@millrace/core';
import { realTimers } from '@millrace/core/spi';
import type { FollowedLine } from '../protocol/documents.js';
import type { Journal, Recorded } from './journal.js';
import { noticeOf } from './line.js';
import type { TailQuery } from './tail-query.js';
import { Tail } from './tail.js';

const { threadId } = process.getBuiltinModule('node:worker_threads');

/** The lease under which a process records its first events. */
const FIRST_LEASE = 1;

/**
 * Answers one request of the page: the events `after` its cursor for this thread, and those of the next `milliseconds`.
 * A reader that has no cursor for this thread has not met it before, and gets its first lines, unless `after` is `now`.
 */
export function follow(
  journal: Journal,
  query: TailQuery,
  after: string,
  milliseconds: number,
  response: ServerResponse,
): void {
  const tail = new Tail(query, response);
  const { level } = query;
  const own = after.split(',').find((cursor) => cursor.startsWith(`${journal.name}.`));
  const [, number, lease] = own?.split('.') ?? [];
  const isWhole = hasKeptAll(journal, level, own ? Number(lease) : -FIRST_LEASE);
  let isOver = false;
  const take = (recorded: Recorded): void => {
    if (isOver || !isFor(query, recorded)) return;
    const { event, tick, number } = recorded;
    // The next request goes on from here.
    if (tail.isFull) end(number - 1);
    else
      tail.append(event, {
        thread: threadId || undefined,
        cursor: cursorAt(number),
        intLevel: event.level.intLevel,
        tick,
      });
  };
  const end = (at: number = journal.last): void => {
    if (!isOver) tail.stop(lineAt(at));
    isOver = true;
    leave();
  };
  const leave = journal.follow({ level, take, flush: () => tail.flush(), end });
  const mark = journal.leaseOf(level);
  const cursorAt = (at: number): string => `${journal.name}.${at}.${mark}`;
  const lineAt = (at: number): FollowedLine => ({
    time: new Date().toISOString(),
    pid: process.pid,
    thread: threadId || undefined,
    cursor: cursorAt(at),
  });

  if (own || after !== 'now') replay(journal, Number(number) || 0, isWhole, tail, take);
  if (isOver) return;
  tail.say(lineAt(journal.last));
  tail.flush();
  const timer = realTimers.setTimeout(end, milliseconds).unref();
  response.once('close', () => (realTimers.clearTimeout(timer), leave()));
}

/** Gives a plain tail what a process that has just started has logged so far. */
export function replayStart(journal: Journal, query: TailQuery, tail: Tail): void {
  const take = (recorded: Recorded): unknown => isFor(query, recorded) && tail.append(recorded.event);
  replay(journal, 0, hasKeptAll(journal, query.level, -FIRST_LEASE), tail, take);
  tail.flush();
}

/**
 * Whether the recording has gone on since a reader had this lease. One that has changed its level, or is new, gives the
 * number with a minus: it is owed only what the loggers let through.
 */
function hasKeptAll(journal: Journal, level: Level | undefined, lease: number): boolean {
  return lease < 0 ? (journal.leaseOf(undefined) ?? Infinity) <= -lease : journal.leaseOf(level) === lease;
}

function replay(
  journal: Journal,
  last: number,
  isWhole: boolean,
  tail: Tail,
  take: (recorded: Recorded) => unknown,
): void {
  const backlog = journal.after(last);
  const gap = (message: string, time?: number): void => tail.say({ ...noticeOf(message, time), isGap: true });
  const lost = (backlog[0]?.number ?? journal.last + 1) - last - 1;
  if (lost > 0 && (isWhole || backlog.length > 0))
    gap(
      `${isWhole ? `Up to ${lost} events are` : 'Events are'} missing here: this process no longer had them.`,
      backlog[0]?.event.time,
    );
  // It goes first, since the answer may end before the backlog does. Its time puts it in its place.
  if (!isWhole) gap('Events may be missing before this: the process was not keeping them for a tail.');
  backlog.forEach(take);
}

function isFor({ level }: TailQuery, { event, isPassed }: Recorded): boolean {
  return level ? event.level.intLevel <= level.intLevel : isPassed;
}
