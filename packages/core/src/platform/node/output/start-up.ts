import { clock, elapsed, isWindows, onExit, threadId } from '#host';
import { exists } from '../disk.js';
import { fs, path } from '../host/built-ins.js';
import { errorCode } from '../host/descriptor.js';
import { processOrigin } from '../host/thread.js';
import { sleepSync } from '../host/timers.js';
import { sharedState } from '../../../copies/shared.js';

const os = process.getBuiltinModule('node:os');

const MAX_REMEMBERED = 10_000;
const LOCK_PATIENCE = 2000;

/** The files that this thread has opened. `knowsAll` until there are too many to remember. */
const run = sharedState('start-up', () => ({ opened: new Set<string>(), knowsAll: true, hasMark: false }));

/** Notes that a file is past its start-up, under each of its names. */
export function noteOpened(names: readonly string[]): void {
  if (run.opened.size > MAX_REMEMBERED) Object.assign(run, { opened: new Set(), knowsAll: false });
  for (const name of names) run.opened.add(name);
}

/** The application has shut its logging down and starts it anew. */
export function beginNewRun(): void {
  Object.assign(run, { opened: new Set(), knowsAll: true });
}

/**
 * Runs `open`, which may empty or roll a file if an earlier run left it: that is, if the file was last written
 * before the time that `open` is given.
 *
 * A thread remembers the files that it has opened. Threads share no memory, so once a worker is involved, whatever has
 * been written since the process began counts as this run's. Workers say so by a mark in the temporary folder.
 */
export function startUp<T>(names: readonly string[], open: (earlierThan: number) => T): T {
  if (names.some((name) => run.opened.has(name))) return open(-Infinity);
  const began = processOrigin();
  const mark = path.join(temporaryFolder(), `millrace-${process.pid}-${began}`);
  if (threadId === 0 && !run.hasMark) onExit(() => void attempt(() => fs.rmdirSync(mark)));
  run.hasMark = true;
  return exclusively(`${mark}.lock`, () => {
    if (threadId !== 0) attempt(() => fs.mkdirSync(mark));
    const isAlone = threadId === 0 && run.knowsAll && !exists(mark);
    // The clock may have been set back since.
    return open(isAlone ? Infinity : Math.min(began, clock() - elapsed()));
  });
}

/** A worker may have an environment of its own, so the variables that name the folder come second. */
function temporaryFolder(): string {
  return !isWindows && !attempt(() => fs.accessSync('/tmp', fs.constants.W_OK)) ? '/tmp' : os.tmpdir();
}

/** Keeps a thread from writing between another's look at a file and its emptying it. Without the lock, it goes ahead. */
function exclusively<T>(lock: string, work: () => T): T {
  const deadline = elapsed() + LOCK_PATIENCE;
  while (attempt(() => fs.mkdirSync(lock)) === 'EEXIST' && elapsed() < deadline) sleepSync(0.2);
  try {
    return work();
  } finally {
    attempt(() => fs.rmdirSync(lock));
  }
}

/** The code of the error, if there was one. */
function attempt(action: () => void): string | undefined {
  try {
    return void action();
  } catch (error) {
    return errorCode(error);
  }
}
