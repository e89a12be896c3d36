import { Configurator, Level, type Logger } from '@millrace/core';
import { messageOf, status, toLevel } from '@millrace/core/spi';

/** The level that a library's name for one stands for. An unknown name is reported, and gives undefined. */
export function levelNamed(name: unknown, levels: ReadonlyMap<string, Level>): Level | undefined {
  try {
    return levels.get(name as string) ?? toLevel(name as string);
  } catch (error) {
    return void status.warn(`The level stays as it was: ${messageOf(error)}`);
  }
}

/** The library's name for the least severe of its levels that `threshold` lets through. */
export function nameOfThreshold(threshold: Level, levels: ReadonlyMap<string, Level>): string {
  const passing = [...levels].filter(([, level]) => level.intLevel <= threshold.intLevel);
  return passing.sort(([, a], [, b]) => a.intLevel - b.intLevel).at(-1)?.[0] ?? 'silent';
}

/** The level of an application's one logger is that of its name, so that an operator can see it and change it again. */
export function setLevelOf(logger: Logger, level: Level | undefined): void {
  if (level) Configurator.setLevel(logger, level);
}
