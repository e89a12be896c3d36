import { findLevel } from './application.js';
import type { Level, LevelLike } from './contract/level.js';

const level = (name: string, intLevel: number): Level => ({ name, intLevel, toString: () => name, toJSON: () => name });

/** The standard levels, for as long as there is no Millrace to ask. */
export const LEVELS = {
  OFF: level('OFF', 0),
  FATAL: level('FATAL', 100),
  ERROR: level('ERROR', 200),
  WARN: level('WARN', 300),
  INFO: level('INFO', 400),
  DEBUG: level('DEBUG', 500),
  TRACE: level('TRACE', 600),
  ALL: level('ALL', 2 ** 31 - 1),
};

/** The level that `given` stands for, if there is one. */
export function levelOf(given: LevelLike): Level | undefined {
  if (typeof given === 'object') return given ?? undefined;
  const name = String(given).toUpperCase();
  return findLevel(name) ?? (LEVELS as Record<string, Level | undefined>)[name];
}
