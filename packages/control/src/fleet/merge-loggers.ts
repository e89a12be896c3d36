import type { LoggerLevels, LoggerList } from '../protocol/documents.js';
import { parentIn } from '../protocol/names.js';

/** The loggers of several processes as one list. */
export function mergeLoggers(answers: readonly { readonly pid: number; readonly value: LoggerList }[]): LoggerList {
  const names = new Set(answers.flatMap(({ value }) => Object.keys(value.loggers)));
  const merged = [...names].map((name): [string, LoggerLevels] => {
    const each = answers.map(({ pid, value }) => ({ pid, ...levelsIn(value, name) }));
    const { configuredLevel, effectiveLevel } = each.find((levels) => levels.configuredLevel) ?? each[0]!;
    const levels = new Set(each.map((levels) => levels.effectiveLevel));
    if (levels.size === 1) return [name, { configuredLevel, effectiveLevel }];
    const pidsOf = (level: string): number[] => [
      ...new Set(each.flatMap((one) => (one.effectiveLevel === level ? one.pid : []))),
    ];
    const pidsByLevel = configuredLevel && Object.fromEntries([...levels].map((level) => [level, pidsOf(level)]));
    return [name, { configuredLevel, effectiveLevel, differs: true, ...(pidsByLevel && { pidsByLevel }) }];
  });
  return {
    levels: mergeLevels(answers.map(({ value }) => value.levels)),
    loggers: Object.fromEntries(merged),
    groups: {},
  };
}

/** A process that has not used a logger yet would give it the level of an ancestor. */
function levelsIn({ loggers }: LoggerList, name: string): LoggerLevels {
  if (Object.hasOwn(loggers, name)) return loggers[name]!;
  return { configuredLevel: null, effectiveLevel: loggers[parentIn(loggers, name)]!.effectiveLevel };
}

/** A level that only some processes have keeps its place among the others. */
function mergeLevels(lists: readonly (readonly string[])[]): string[] {
  const merged: string[] = [];
  for (const levels of lists)
    for (const [at, level] of levels.entries())
      if (!merged.includes(level)) merged.splice(merged.indexOf(levels[at - 1]!) + 1, 0, level);
  return merged;
}
