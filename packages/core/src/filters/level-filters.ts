import type { Filter } from '../event/contract.js';
import { readOptions, type Options } from '../plugins/attributes.js';
import { definePlugin } from '../plugins/plugin.js';
import { MatchFilter, resultAttributes } from './match.js';

const thresholdAttributes = {
  level: { type: 'level', default: 'ERROR', description: 'The least severe level that matches.' },
  ...resultAttributes,
} as const;

/** Matches events at `level` or more severe. */
export class ThresholdFilter extends MatchFilter {
  constructor(options: Options<typeof thresholdAttributes> = {}) {
    const values = readOptions('ThresholdFilter', thresholdAttributes, options);
    super(values, (event) => event.level.intLevel <= values.level.intLevel);
  }
}

const levelMatchAttributes = {
  level: { type: 'level', default: 'ERROR', description: 'The level that matches.' },
  ...resultAttributes,
} as const;

/** Matches events at exactly `level`. */
export class LevelMatchFilter extends MatchFilter {
  constructor(options: Options<typeof levelMatchAttributes> = {}) {
    const values = readOptions('LevelMatchFilter', levelMatchAttributes, options);
    super(values, (event) => event.level === values.level);
  }
}

const levelRangeAttributes = {
  minLevel: { type: 'level', default: 'ERROR', description: 'The most severe level that matches.' },
  maxLevel: { type: 'level', default: 'ERROR', description: 'The least severe level that matches.' },
  ...resultAttributes,
} as const;

/** Matches events from `minLevel`, the more severe, to `maxLevel`. */
export class LevelRangeFilter extends MatchFilter {
  constructor(options: Options<typeof levelRangeAttributes> = {}) {
    const values = readOptions('LevelRangeFilter', levelRangeAttributes, options);
    super(
      values,
      ({ level }) => level.intLevel >= values.minLevel.intLevel && level.intLevel <= values.maxLevel.intLevel,
    );
  }
}

export const levelFilterPlugins = {
  ThresholdFilter: definePlugin({
    name: 'ThresholdFilter',
    kind: 'filter',
    description: 'Matches events at level or more severe.',
    attributes: thresholdAttributes,
    create: (options): Filter => new ThresholdFilter(options),
  }),
  LevelMatchFilter: definePlugin({
    name: 'LevelMatchFilter',
    kind: 'filter',
    description: 'Matches events at exactly level.',
    attributes: levelMatchAttributes,
    create: (options): Filter => new LevelMatchFilter(options),
  }),
  LevelRangeFilter: definePlugin({
    name: 'LevelRangeFilter',
    kind: 'filter',
    description: 'Matches events from minLevel, the more severe, to maxLevel.',
    attributes: levelRangeAttributes,
    create: (options): Filter => new LevelRangeFilter(options),
  }),
};
