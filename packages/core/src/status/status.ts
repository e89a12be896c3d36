import { Level } from '../event/level.js';
import { clock, elapsed, printStatus } from '#host';
import { sharedState } from '../copies/shared.js';
import { cut, oneLine } from '../text/escape.js';

export const QUIET_PERIOD: number = 60_000;
const MAX_TOPICS = 500;
const MAX_LATEST = 50;

/** One of Millrace's own messages. */
export interface StatusMessage {
  readonly time: number;
  readonly level: Level;
  readonly message: string;
}

/** By topic, the oldest first. */
const latest = sharedState('latest status', () => new Map());

const state = sharedState('status', () => ({
  level: Level.WARN,
  topics: new Map<string, { since: number; repeats: number }>(),
}));

/**
 * Millrace's own diagnostics, on stderr. Messages with the same `topic` (by default, the same text) are shown
 * at most once a minute.
 */
export const status = {
  error: (message: string, topic?: string): void => report(Level.ERROR, message, topic),
  warn: (message: string, topic?: string): void => report(Level.WARN, message, topic),
  info: (message: string, topic?: string): void => report(Level.INFO, message, topic),
};

/** Millrace's latest warnings and errors, the oldest first, whether or not `status` let them be shown. */
export function latestStatus(): StatusMessage[] {
  return [...latest.values()];
}

function remember(level: Level, message: string, topic: string): void {
  if (level.intLevel > Level.WARN.intLevel) return;
  latest.delete(topic);
  latest.set(topic, { time: clock(), level, message: cut(message, 1000) });
  if (latest.size > MAX_LATEST) latest.delete(latest.keys().next().value!);
}

/** Sets the least severe level that is shown, and lets every topic speak again. */
export function resetStatus(level: Level): void {
  state.level = level;
  state.topics.clear();
}

/** Reports a loss. Each such message adds to those before it, so none is held back as a repeat. */
export function reportCount(message: string, level: Level = Level.ERROR): void {
  remember(level, message, message);
  if (level.intLevel <= state.level.intLevel) print(level, message);
}

export function report(level: Level, message: string, topic?: string): void {
  reportAt(state.level, level, message, topic);
}

/** As `report`, where `shown` is the least severe level that is shown. */
export function reportAt(shown: Level, level: Level, message: string, topic: string = message): void {
  remember(level, message, topic);
  if (level.intLevel > shown.intLevel) return;
  const now = elapsed();
  const earlier = state.topics.get(topic);
  if (earlier && now - earlier.since < QUIET_PERIOD) {
    earlier.repeats++;
    return;
  }
  if (state.topics.size >= MAX_TOPICS) state.topics.clear();
  state.topics.set(topic, { since: now, repeats: 0 });
  print(level, cut(message, 10_000) + (earlier?.repeats ? ` (and ${earlier.repeats} more like it)` : ''));
}

function print(level: Level, text: string): void {
  const lines = text.split('\n').map((line) => `millrace ${level.name} ${oneLine(line)}`);
  try {
    printStatus(level.name, lines.join('\n'));
  } catch {
    // There is nowhere left to say it.
  }
}
