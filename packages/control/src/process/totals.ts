import { Level, type Appender } from '@millrace/core';
import { sharedState } from '@millrace/core/internal';
import { programsAppenders } from './appenders.js';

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
  /** Each appender's own count when it was last looked at. */
  #seen = new Map<Appender, number>();
  #totals = new Map<string, number>();

  /** Just `afterReload`, what a new appender has counted is what it has taken over from the old one. */
  update(afterReload: boolean = false): Record<string, number> {
    const running = programsAppenders();
    const present = new Map(running.map(([appender, { dropped }]) => [appender, dropped]));
    const totals = new Map(running.map(([{ name }]) => [String(name), this.#totals.get(String(name)) ?? 0]));
    for (const appender of new Set([...this.#seen.keys(), ...present.keys()])) {
      const [name, before] = [String(appender.name), this.#seen.get(appender)];
      const now = present.get(appender) ?? (Number((appender as { dropped?: unknown }).dropped) || 0);
      const isInherited = afterReload && this.#totals.has(name);
      if (totals.has(name))
        totals.set(name, totals.get(name)! + Math.max(now - (before ?? (isInherited ? now : 0)), 0));
    }
    [this.#seen, this.#totals] = [present, totals];
    return Object.fromEntries(totals);
  }
}
