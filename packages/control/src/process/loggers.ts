import { Level, type LoggerContext } from '@millrace/core';
import type { LoggerLevels, LoggerList } from '../protocol/documents.js';
import { ROOT } from '../protocol/subject.js';

/** The loggers that are configured or in use, and `others`, with all their ancestors. */
export function listLoggers(context: LoggerContext, others: readonly string[]): LoggerList {
  const configuration = context.getConfiguration();
  const names = new Set(['']);
  for (const name of [...configuration.getLoggers().keys(), ...context.getLoggers().map(({ name }) => name), ...others])
    for (let each = name; !names.has(each); each = each.slice(0, Math.max(each.lastIndexOf('.'), 0))) names.add(each);
  // It would pass for the root.
  names.delete(ROOT);

  function levelsOf(name: string): LoggerLevels {
    const nearest = configuration.getLoggerConfig(name);
    const effectiveLevel = nearest.getLevel().name;
    const isOwn = name === '' || (nearest.name === name && nearest.getExplicitLevel() !== undefined);
    return { configuredLevel: isOwn ? effectiveLevel : null, effectiveLevel };
  }

  return {
    levels: Level.values().flatMap((level) => (level === Level.ALL ? [] : level.name)),
    loggers: Object.fromEntries([...names].sort().map((name) => [name || ROOT, levelsOf(name)])),
    groups: {},
  };
}
