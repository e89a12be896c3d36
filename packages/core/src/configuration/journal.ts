import { shared } from '../runtime/shared.js';

type Undo = () => void;

const journal = shared('journal', (): { steps: Undo[] | undefined } => ({ steps: undefined }));

/** Notes how to take back a change to a configuration, if `undoable` is watching. */
export function record(undo: Undo): void {
  journal.steps?.push(undo);
}

/** Whether changes are being made or taken back as one. */
export function isRecording(): boolean {
  return journal.steps !== undefined;
}

/** Runs `change` and returns what takes it back. If it throws, it is taken back at once. */
export function undoable(change: () => void): Undo {
  const steps: Undo[] = [];
  const undo = (): void =>
    watching([], () =>
      steps
        .splice(0)
        .reverse()
        .forEach((step) => step()),
    );
  try {
    watching(steps, change);
  } catch (error) {
    undo();
    throw error;
  }
  return undo;
}

function watching(steps: Undo[], work: () => void): void {
  const outer = journal.steps;
  journal.steps = steps;
  try {
    work();
  } finally {
    journal.steps = outer;
  }
}

/** Sets or deletes an entry, in a way that can be taken back unless something else has changed it since. */
export function setEntry<K, V>(
  map: Map<K, V>,
  key: K,
  value: V | undefined,
  changed: (now: V | undefined) => void,
): void {
  const before = map.get(key);
  if (value === undefined) map.delete(key);
  else map.set(key, value);
  record(() => {
    if (map.get(key) === value) setEntry(map, key, before, changed);
  });
  changed(value);
}
