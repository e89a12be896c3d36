import { Level } from '../event/level.js';
import { writeAll } from '../runtime/descriptor.js';
import { shared } from '../runtime/shared.js';
import { elapsed } from '../runtime/timers.js';
import { cut, oneLine } from '../text/escape.js';

export const QUIET_PERIOD: number = 60_000;
const MAX_TOPICS = 500;

const state = shared('status', () => ({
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

/** Sets the least severe level that is shown, and lets every topic speak again. */
export function resetStatus(level: Level): void {
  state.level = level;
  state.topics.clear();
}

export function report(level: Level, message: string, topic: string = message): void {
  if (level.intLevel > state.level.intLevel) return;
  const now = elapsed();
  const earlier = state.topics.get(topic);
  if (earlier && now - earlier.since < QUIET_PERIOD) {
    earlier.repeats++;
    return;
  }
  if (state.topics.size >= MAX_TOPICS) state.topics.clear();
  state.topics.set(topic, { since: now, repeats: 0 });
  const text = cut(message, 10_000) + (earlier?.repeats ? ` (and ${earlier.repeats} more like it)` : '');
  const lines = text.split('\n').map((line) => `millrace ${level.name} ${oneLine(line)}\n`);
  print(lines.join(''));
}

function print(text: string): void {
  try {
    // A replaced `write` is a test runner or a console that wants to see this. Otherwise the descriptor is safer:
    // the stream loses what it holds at exit, and throws on a closed pipe.
    if (Object.hasOwn(process.stderr, 'write')) return void process.stderr.write(text);
    writeAll(2, Buffer.from(text));
  } catch {
    // There is nowhere left to say it.
  }
}
