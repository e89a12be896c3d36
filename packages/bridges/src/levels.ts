import { Level } from '@millrace/core';

/** A library's levels, each with the number that it has there. */
export type Ranks = Readonly<Record<string, number>>;

export const PINO_RANKS: Ranks = { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 };
export const WINSTON_RANKS: Ranks = { error: 0, warn: 1, info: 2, http: 3, verbose: 4, debug: 5, silly: 6 };

/** The names in winston's own sets that mean one of our levels. */
const WINSTON_NAMES: Readonly<Record<string, string>> = { warning: 'warn', verbose: 'debug', silly: 'trace' };

const MAX_CUSTOM_LEVELS = 200;

/** Layouts keep text by the level object, so each is made once. */
const customLevels = new Map<string, Level>();

/** It is not registered, so that the application can still make a level of that name, and two libraries can disagree. */
function customLevel(name: string, intLevel: number): Level {
  const key = `${name} ${intLevel}`;
  if (!customLevels.has(key) && customLevels.size < MAX_CUSTOM_LEVELS)
    customLevels.set(key, Object.assign(Object.create(Level.prototype) as Level, { name, intLevel }));
  return customLevels.get(key) ?? Level.values().findLast((level) => level.intLevel <= Math.max(intLevel, 100))!;
}

/** OFF and ALL are thresholds, which no event has. */
function ourLevel(name: string): Level | undefined {
  const level = Level.getLevel(name);
  return level === Level.OFF || level === Level.ALL ? undefined : level;
}

/** Pairs of a rank and our number for it, by rank. */
function anchorsOf(ranks: Ranks, known: (name: string) => Level | undefined): (readonly [number, number])[] {
  const pairs = Object.entries(ranks).flatMap(([name, rank]) => {
    const level = known(name);
    return level && Number.isFinite(rank) ? [[rank, level.intLevel] as const] : [];
  });
  return [...new Map(pairs)].sort(([a], [b]) => a - b);
}

/**
 * Our level of this name. If we have none, it is a custom level that lies where `rank` does among the library's levels
 * that we do have, or among its `usual` ones if there are too few of those.
 */
export function levelAmong(
  name: string,
  rank: number,
  ranks: Ranks,
  usual: Ranks = ranks,
  known: (name: string) => Level | undefined = ourLevel,
): Level {
  const level = known(name);
  if (level || !Number.isFinite(rank)) return level ?? Level.INFO;
  const own = anchorsOf(ranks, known);
  const anchors = own.length > 1 ? own : anchorsOf(usual, known);
  const above = anchors.findIndex(([other], at) => at > 0 && other >= rank);
  const [[fromRank, from], [toRank, to]] = (above < 0 ? anchors.slice(-2) : anchors.slice(above - 1)) as [
    [number, number],
    [number, number],
  ];
  const intLevel = Math.round(from + ((to - from) * (rank - fromRank)) / (toRank - fromRank));
  return customLevel(name.toUpperCase(), Math.min(Math.max(intLevel, 1), Level.ALL.intLevel));
}

/** The level of one of the names that a winston logger has. */
export function winstonLevel(name: string, ranks: Ranks): Level {
  const known = (each: string): Level | undefined =>
    ourLevel(each) ?? (Object.hasOwn(WINSTON_NAMES, each) ? ourLevel(WINSTON_NAMES[each]!) : undefined);
  return levelAmong(name, ranks[name] ?? NaN, ranks, WINSTON_RANKS, known);
}
