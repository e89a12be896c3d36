import { Level, type LoggerContext } from '@millrace/core';
import type { LoggerLevels, LoggerList } from '../protocol/documents.js';
import { listedName } from '../protocol/names.js';

/** The loggers that are configured or in use, and `others`, with all their ancestors. */
export function listLoggers(context: LoggerContext, others: readonly string[]): LoggerList {
  const configuration = context.getConfiguration();
  const names = new Set(['']);
  for (const name of [...configuration.getLoggers().keys(), ...context.getLoggers().map(({ name }) => name), ...others])
    for (let each = name; !names.has(each); each = parentOf(each)) names.add(each);

  function levelsOf(name: string): LoggerLevels {
    const nearest = configuration.getLoggerConfig(name);
    const effectiveLevel = nearest.getLevel().name;
    const isOwn = name === '' || (nearest.name === name && nearest.getExplicitLevel() !== undefined);
    return { configuredLevel: isOwn ? effectiveLevel : null, effectiveLevel };
  }

  return {
    levels: Level.values().flatMap((level) => (level === Level.ALL ? [] : level.name)),
    loggers: Object.fromEntries([...names].sort().map((name) => [listedName(name), levelsOf(name)])),
    groups: {},
  };
}

/** The dots in the name of a file make no ancestors that are worth showing. */
function parentOf(name: string): string {
  return /[/\\]/.test(name) ? '' : name.slice(0, Math.max(name.lastIndexOf('.'), 0));
}
