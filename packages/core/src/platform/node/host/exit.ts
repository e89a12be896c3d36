import { sharedState } from '../../../copies/shared.js';

const tasks = sharedState('exit tasks', () => {
  const all = new Set<() => void>();
  process.on('exit', () => {
    // Newest first: what feeds an output is set up after it.
    for (const task of [...all].reverse()) task();
  });
  return all;
});

/** Runs `task`, which must be synchronous and must not throw, when the thread exits. Returns what cancels that. */
export function onExit(task: () => void): () => void {
  tasks.add(task);
  return () => void tasks.delete(task);
}

/** Whether `exit` listeners are running, after which nothing that is put off will happen. */
export function isExiting(): boolean {
  return (process as { _exiting?: boolean })._exiting === true;
}

/** Calls `task` whenever the process has nothing else to do, after the application's own listeners, which may log. */
export function onIdle(task: () => void): void {
  process.on('beforeExit', () => process.nextTick(task));
}
