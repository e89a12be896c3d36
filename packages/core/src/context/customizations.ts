import type { Configuration } from '../configuration/configuration.js';
import { undoable } from '../configuration/journal.js';
import { messageOf } from '../event/fields.js';
import { configuring, workingFolder } from '../runtime/configuring.js';
import { status } from '../status/status.js';

/** Changes a configuration. It must finish before it returns. */
export type Customizer = (configuration: Configuration) => void;

interface Entry {
  readonly customizer: Customizer;
  /** Takes it back from the configuration that it was last applied to. */
  undo?: (() => void) | undefined;
}

/** The changes that outlast a reload, in the order in which they were made. */
export class Customizations {
  #entries: Entry[] = [];

  /** Applies `customizer` and keeps it, or throws and does neither. Returns what removes it from a configuration. */
  add(given: Customizer, configuration: Configuration): (current: Configuration) => void {
    const folder = workingFolder();
    const customizer: Customizer = (each) => configuring(folder, () => given(each));
    const entry: Entry = { customizer, undo: apply(customizer, configuration) };
    this.#entries.push(entry);
    return (current) => {
      const index = this.#entries.indexOf(entry);
      if (index < 0) return;
      // Later ones may build on this one, so they are taken back too, and made again without it.
      const affected = this.#entries.slice(index);
      this.#entries.splice(index, 1);
      undoAll(affected);
      applyAll(affected.slice(1), current);
    };
  }

  /** Applies all to `next`, runs `switchOver`, and leaves the old configuration as it was before them. */
  moveTo(next: Configuration, switchOver: () => void): void {
    const applied = this.#entries.map((entry) => ({ ...entry }));
    applyAll(this.#entries, next);
    switchOver();
    undoAll(applied);
  }

  /** Takes all back from the configuration that has them, which may be run again. */
  withdraw(): void {
    undoAll(this.#entries);
  }
}

function apply(customizer: Customizer, configuration: Configuration): () => void {
  return undoable(() => {
    const result: unknown = customizer(configuration);
    if (!(result instanceof Promise)) return;
    result.catch(() => {});
    throw new TypeError('The callback of customize must not be async: it has to apply in one step.');
  });
}

function applyAll(entries: readonly Entry[], configuration: Configuration): void {
  for (const entry of entries) {
    try {
      entry.undo = apply(entry.customizer, configuration);
    } catch (error) {
      entry.undo = undefined;
      status.error(`A customization failed, and is left out of this configuration: ${messageOf(error)}`);
    }
  }
}

function undoAll(entries: readonly Entry[]): void {
  for (const entry of entries.toReversed()) entry.undo?.();
}
