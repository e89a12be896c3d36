import { Level } from '@millrace/core';
import { sharedState } from '@millrace/core/internal';
import type { AppenderStatus } from '../protocol/documents.js';

/** The events of this thread by level. Levels with one number are counted under the first of their names. */
export function eventTotals(): Record<string, number> {
  const left = sharedState('event counts', () => new Float64Array(1024)).slice();
  const levels = Level.values().filter((level) => level !== Level.OFF && level !== Level.ALL);
  return Object.fromEntries(
    levels.map(({ name, intLevel }) => {
      const at = Math.min(intLevel, left.length - 1);
      const count = left[at]!;
      left[at] = 0;
      return [name, count];
    }),
  );
}

/** An appender's own count starts again when a reload or a Routing replaces it, while a total must never fall. */
export class DropTotals {
  #byName = new Map<string, { readonly seen: number; readonly total: number }>();

  update(appenders: readonly AppenderStatus[]): Record<string, number> {
    const present = new Map<string, number>();
    for (const { name, dropped } of appenders) present.set(name, (present.get(name) ?? 0) + dropped);
    this.#byName = new Map(
      [...present].map(([name, seen]) => {
        const before = this.#byName.get(name) ?? { seen: 0, total: 0 };
        return [name, { seen, total: before.total + Math.max(seen - before.seen, 0) }];
      }),
    );
    return Object.fromEntries([...this.#byName].map(([name, { total }]) => [name, total]));
  }
}
