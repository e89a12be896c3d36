import type { LevelLike } from '@millrace/api';
import { sharedState } from '../copies/shared.js';
import { didYouMean } from '../text/suggest.js';

export type { LevelLike };

const levels = sharedState('levels', () => new Map());

/** How severe an event is. As in Log4j, a lower `intLevel` is more severe. */
export class Level {
  static readonly OFF: Level = Level.forName('OFF', 0);
  static readonly FATAL: Level = Level.forName('FATAL', 100);
  static readonly ERROR: Level = Level.forName('ERROR', 200);
  static readonly WARN: Level = Level.forName('WARN', 300);
  static readonly INFO: Level = Level.forName('INFO', 400);
  static readonly DEBUG: Level = Level.forName('DEBUG', 500);
  static readonly TRACE: Level = Level.forName('TRACE', 600);
  static readonly ALL: Level = Level.forName('ALL', 0x7fff_ffff);

  private constructor(
    readonly name: string,
    readonly intLevel: number,
  ) {}

  /** Adds a level. If the name is taken, returns the level that has it. */
  static forName(name: string, intLevel: number): Level {
    if (!name || !Number.isInteger(intLevel) || intLevel < 0 || intLevel >= 2 ** 31) {
      throw new RangeError(`A level needs a name and a whole number from 0 up, not "${name}" and ${intLevel}`);
    }
    const key = name.toUpperCase();
    if (!levels.has(key)) levels.set(key, new Level(name, intLevel));
    return levels.get(key)!;
  }

  /** The level of this name, in any letter case. */
  static getLevel(name: string): Level | undefined {
    return levels.get(name) ?? levels.get(name.trim().toUpperCase());
  }

  /** The level of this name, in any letter case, or else `otherwise`. As in Log4j, that is DEBUG unless given. */
  static toLevel(name: LevelLike | null | undefined, otherwise: LevelLike = Level.DEBUG): Level {
    const fallback = toLevel(otherwise);
    return levelMeant(String(name ?? '')) ?? fallback;
  }

  /** Every level, the most severe first. */
  static values(): Level[] {
    return [...levels.values()].sort((a, b) => a.intLevel - b.intLevel);
  }

  toString(): string {
    return this.name;
  }

  toJSON(): string {
    return this.name;
  }
}

/** The names that pino and winston have for our levels. A custom level of such a name comes first. */
const SYNONYMS = new Map(Object.entries({ SILENT: 'OFF', VERBOSE: 'DEBUG', SILLY: 'TRACE' }));

function levelMeant(name: string): Level | undefined {
  return Level.getLevel(name) ?? levels.get(SYNONYMS.get(name.trim().toUpperCase()) ?? '');
}

/** The level that `level` stands for. Throws if there is none. */
export function toLevel(level: LevelLike): Level {
  if (typeof level === 'object' && typeof level?.intLevel === 'number') return level;
  const found = levelMeant(String(level));
  if (found) return found;
  const names = Level.values().map(({ name }) => name);
  throw new RangeError(
    `"${String(level)}" is not a level.${didYouMean(String(level), names) || ` Use ${names.join(', ')}.`}`,
  );
}

/** The syslog severity of a level, from 0 for an emergency to 7 for debugging. A custom level counts as the standard one above it. */
export function severityOf({ intLevel }: Level): number {
  return [0, 1, 3, 4, 6][Math.floor(intLevel / 100)] ?? 7;
}
