import { paths } from '#host';
import { sharedState } from '../copies/shared.js';

const step = sharedState('configuring', () => ({}));

/** Runs `work` as one step of configuring, in which relative paths start at `folder`. Steps nest. */
export function configuring<T>(folder: string, work: () => T): T {
  const outer = { ...step };
  const tasks = (step.tasks ??= []);
  step.folder = folder;
  try {
    return work();
  } finally {
    step.folder = outer.folder;
    step.tasks = outer.tasks;
    if (!outer.tasks) for (const task of tasks) task();
  }
}

/** Runs `task`, which must not throw, when the outermost step is over, or now if there is none. */
export function afterConfiguring(task: () => void): void {
  if (step.tasks) step.tasks.push(task);
  else task();
}

/** Where relative paths start. A configuration keeps the one that it was made in, whatever `process.chdir` does. */
export function workingFolder(): string {
  try {
    return step.folder ?? paths.current();
  } catch {
    // It has been deleted, which matters only once a relative path is used.
    return '.';
  }
}

export function absolutePath(file: string): string {
  return paths.resolve(workingFolder(), file);
}
