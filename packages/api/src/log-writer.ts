import { findContext, writers, type Writer } from './application.js';
import type { LevelLike } from './contract/level.js';
import { levelOf, LEVELS } from './levels.js';
import { lineOf } from './line.js';
import { openOutput, type Stream } from './output.js';

/**
 * Makes a `setLogWriter` for a library whose loggers are `logger` and those below it. Its stream gets their messages,
 * a line each, from `level` up. Each call lets go of the stream before, and resolves when that has taken its lines.
 * `null` sets none.
 */
export function logWriter(
  logger: string | { readonly name: string },
  options: { readonly level?: LevelLike | undefined } = {},
): (stream: Stream | null | undefined) => Promise<void> {
  const { level, ...others } = options;
  const [other] = Object.keys(others);
  if (other) throw new TypeError(`logWriter has no option "${other}". Its one option is "level".`);
  const intLevel = levelOf(level ?? LEVELS.INFO)?.intLevel;
  if (intLevel === undefined) throw new RangeError(`Bad level for logWriter: "${String(level)}" is not a level.`);
  const name = typeof logger === 'string' ? logger : logger.name;
  let stop: (() => Promise<void>) | undefined;

  function start(stream: Stream): () => Promise<void> {
    const output = openOutput(stream, name);
    let untap: (() => Promise<void>) | undefined;
    const writer: Writer = {
      logger: name,
      intLevel: intLevel!,
      write: output.write,
      join(context) {
        untap = context.tap(
          {
            name: `logWriter(${name})`,
            append: ({ message, error }) => output.write(lineOf(message, error)),
            flush: output.flush,
          },
          { logger: name, level },
        );
      },
    };
    writers.alone.add(writer);
    writers.changes++;
    findContext();
    return async () => {
      writers.alone.delete(writer);
      writers.changes++;
      await (untap?.() ?? output.flush());
      output.release();
    };
  }

  return (stream) => {
    const stopPrevious = stop;
    stop = stream ? start(stream) : undefined;
    return stopPrevious?.() ?? Promise.resolve();
  };
}
