// Reads the tail in short requests, each of which goes on from where the last one ended. Whatever that cannot bridge is
// marked among the events.
import type { FleetStatus, FollowedLine, TailLine } from '../src/protocol/documents.js';
import { readTail, type Failure } from './api.js';
import { clearChart, countEvents, setClock } from './chart.js';
import { byId, pause } from './dom.js';
import type { Line } from './events.js';
import { showState } from './link.js';
import { chosenPid, isFleet } from './processes.js';
import { addEvents, clearTail } from './tail.js';

/** How long a request stays open, and the least time between two, in milliseconds. */
const WAIT = 3000;
const PERIOD = 200;

/** A request's address has room for this many. */
const MAX_CURSORS = 200;

const tailLevel = byId<HTMLSelectElement>('tail-level');

/** For each thread that has been read, the one that spoke last at the end. */
const cursors = new Map<string, { readonly number: number; readonly lease: number }>();
const readPids = new Set<number | undefined>();
/** Whether the first request is over, so that any other process is a new one. */
let hasBegun = false;
let reading = new AbortController();
/** Why a process could not be read in the last request. That stands until a whole request goes without. */
let lastTrouble: string | undefined;
let knownDepartures: Set<string> | undefined;

function gap(message: string, { time, pid = 0 }: Pick<FollowedLine, 'time' | 'pid'>): TailLine {
  return { time, level: 'WARN', logger: 'millrace.control', message, pid, isGap: true };
}

/** Notes where a line stands, and gives what is to be shown for it. */
function take(line: FollowedLine): Line[] {
  const shown = line.message === undefined ? [] : [line as Line];
  readPids.add(line.pid);
  if (line.cursor === undefined) return shown;
  const [name = '', number, lease = ''] = line.cursor.split('.');
  const isNew = !cursors.delete(name) && hasBegun;
  cursors.set(name, { number: Number(number), lease: Number(lease) });
  if (cursors.size > MAX_CURSORS) cursors.delete(cursors.keys().next().value!);
  const news = isFleet()
    ? `${line.thread ? `Thread ${line.thread} of process` : 'Process'} ${line.pid} has joined.`
    : `Process ${line.pid} answers now. What any other has logged since its last line here is missing.`;
  return isNew ? [gap(news, line), ...shown] : shown;
}

/** Marks the end of each process that has gone since the last look. */
export function markDepartures(departures: FleetStatus['departures']): void {
  const keyOf = ({ pid, time }: (typeof departures)[number]): string => `${pid} ${time}`;
  const fresh = departures.filter((each) => knownDepartures?.has(keyOf(each)) === false);
  knownDepartures = new Set(departures.map(keyOf));
  const marks = fresh.flatMap((each) => {
    if (chosenPid() && chosenPid() !== String(each.pid)) return [];
    if (each.isThread) return gap(`A thread of process ${each.pid} has ended. Lines of it may be missing.`, each);
    const wasRead = readPids.has(each.pid);
    const news = wasRead
      ? 'has ended. Its last lines may be missing.'
      : 'ended before it could be read. Its lines are missing.';
    return gap(`Process ${each.pid} ${news}`, each);
  });
  addEvents(marks, 0);
}

export function startOver(): void {
  reading.abort();
  cursors.clear();
  hasBegun = false;
  clearTail();
  clearChart();
}

function showTrouble(trouble: string | undefined): void {
  showState('tail', trouble ? ['Partly live', 'warn', trouble] : undefined);
}

async function readOnce(wait: number, signal: AbortSignal): Promise<void> {
  const list = [...cursors].map(([name, { number, lease }]) => `${name}.${number}.${lease}`).join();
  const query = { pid: chosenPid(), level: tailLevel.value, after: list || (hasBegun ? 'start' : 'now') };
  const askedAt = Date.now();
  let trouble: string | undefined;
  await readTail(query, wait, signal, (lines, size) => {
    for (const { time, pid, message, cursor, isGap, missed, ...rest } of lines) {
      trouble ??= rest.trouble;
      if (message === undefined && Date.now() - askedAt < 1000) setClock(time);
      else if (message !== undefined && !cursor && !isGap && !missed)
        trouble ??= `Process ${pid} runs an earlier Millrace, so some of its lines may be missing.`;
    }
    showTrouble(trouble ?? lastTrouble);
    const shown = lines.flatMap(take);
    countEvents(shown);
    addEvents(shown, size);
  });
  if (signal.aborted) return;
  showTrouble((lastTrouble = trouble));
  hasBegun = true;
}

/**
 * A request that stays open gets even the last line before a crash. But a browser has six connections to a server for all
 * its tabs, so only one tab keeps its request open, and the others ask again and again.
 */
function read(signal: AbortSignal): Promise<unknown> {
  // The first is short, since only a process that comes after it counts as new.
  const wait = hasBegun ? WAIT : 0;
  // A page that is not served securely has no locks.
  if (!navigator.locks) return readOnce(document.hasFocus() ? wait : 0, signal);
  return navigator.locks.request('millrace tail', { ifAvailable: true }, (lock) => readOnce(lock ? wait : 0, signal));
}

export async function keepFollowing(): Promise<never> {
  for (;;) {
    const { signal } = (reading = new AbortController());
    const [period, isFirst] = [pause(PERIOD), !hasBegun];
    const failure = await read(signal).then(
      () => undefined,
      (error: Failure) => error,
    );
    if (signal.aborted || (isFirst && !failure)) continue;
    if (failure) showState('tail', failure);
    await (failure && failure.kind !== 'away' ? pause(1000) : period);
  }
}

tailLevel.addEventListener('change', () => {
  reading.abort();
  // A lease is of one level, and the minus says that this is another.
  for (const [name, cursor] of cursors) cursors.set(name, { ...cursor, lease: -Math.abs(cursor.lease) });
});
