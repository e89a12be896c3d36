// What follows a roll is done in the background. But a process that is exiting has no background, and a command may
// never have one. So that work is written once, as a generator of steps that can each be taken in both ways.
import { fs } from '@millrace/core/internal';
import { errorCode } from '@millrace/core/spi';

interface Step {
  now(): unknown;
  later(): unknown;
}

export type Steps<Result = void> = Generator<Step, Result, unknown>;

/** One step, for `yield*`. */
export function* step<T>(now: () => T, later: () => Promise<T>): Steps<T> {
  return (yield { now, later }) as T;
}

export function runNow<Result>(steps: Steps<Result>): Result {
  let next = steps.next();
  while (!next.done) {
    let value: unknown;
    try {
      value = next.value.now();
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next(value);
  }
  return next.value;
}

export async function runLater<Result>(steps: Steps<Result>): Promise<Result> {
  let next = steps.next();
  while (!next.done) {
    const { later } = next.value;
    next = await new Promise((resolve) => resolve(later())).then(
      (value) => steps.next(value),
      (error: unknown) => steps.throw(error),
    );
  }
  return next.value;
}

/** Other writers remove files all the time, and a link may lead nowhere. */
export const GONE: readonly string[] = ['ENOENT', 'ENOTDIR', 'ELOOP', 'EACCES'];

/** As `step`, for a look at what may be gone. */
export function* unlessGone<T>(now: () => T, later: () => Promise<T>): Steps<T | undefined> {
  try {
    return yield* step(now, later);
  } catch (error) {
    if (GONE.includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

export function* listing(folder: string): Steps<string[]> {
  return (
    (yield* unlessGone(
      () => fs.readdirSync(folder),
      () => fs.promises.readdir(folder),
    )) ?? []
  );
}

/** Gives the application a turn. No timer is used, since a test may have faked them. */
export function* pause(folder: string): Steps {
  yield* step(
    () => {},
    () => fs.promises.access(folder).catch(() => {}),
  );
}
