import type { Filter } from '../event/contract.js';
import { Level } from '../event/level.js';
import { readOptions, type Options, type Values } from '../plugins/attributes.js';
import { definePlugin } from '../plugins/plugin.js';
import { MatchFilter, resultAttributes } from './match.js';

const thresholdAttributes = {
  level: { type: 'level', default: 'ERROR', description: 'The least severe level that matches.' },
  ...resultAttributes,
} as const;

/** Matches events at `level` or more severe. */
export class ThresholdFilter extends MatchFilter {
  /** @internal It denies each event whose `intLevel` is above this. */
  readonly deniesAbove: number;

  constructor(options: Options<typeof thresholdAttributes> = {}) {
    const values = readOptions('ThresholdFilter', thresholdAttributes, options);
    super(values, (event) => event.level.intLevel <= values.level.intLevel);
    this.deniesAbove = (
      values.onMismatch === 'DENY' && new.target === ThresholdFilter ? values.level : Level.ALL
    ).intLevel;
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
  minLevel: {
    type: 'level',
    description: 'The most severe level that matches. If left out, ERROR; or OFF where that would match nothing.',
  },
  maxLevel: {
    type: 'level',
    description: 'The least severe level that matches. If left out, ERROR; or ALL where that would match nothing.',
  },
  ...resultAttributes,
} as const;

/** Log4j's default for both was ERROR, and is now OFF and ALL. Only a range that was empty takes the new one. */
function rangeOf({
  minLevel,
  maxLevel,
}: Pick<Values<typeof levelRangeAttributes>, 'minLevel' | 'maxLevel'>): [Level, Level] {
  const [min, max] = [minLevel ?? Level.ERROR, maxLevel ?? Level.ERROR];
  return min.intLevel <= max.intLevel ? [min, max] : [minLevel ?? Level.OFF, maxLevel ?? Level.ALL];
}

/** Matches events from `minLevel`, the more severe, to `maxLevel`. */
export class LevelRangeFilter extends MatchFilter {
  constructor(options: Options<typeof levelRangeAttributes> = {}) {
    const values = readOptions('LevelRangeFilter', levelRangeAttributes, options);
    const [min, max] = rangeOf(values);
    super(values, ({ level }) => level.intLevel >= min.intLevel && level.intLevel <= max.intLevel);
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
    create(options, scope): Filter {
      const [min, max] = rangeOf(options);
      if (min.intLevel > max.intLevel)
        scope.report(
          'warn',
          `This range matches nothing: minLevel is the more severe end. Swap ${min.name} and ${max.name}.`,
        );
      for (const [name, used, newer] of [
        ['minLevel', min, Level.OFF],
        ['maxLevel', max, Level.ALL],
      ] as const) {
        if (!options[name] && used !== newer)
          scope.report(
            'warn',
            `${name} is left out, and is ERROR here. Since Log4j 2.21 it is ${newer.name}: write the one you mean.`,
          );
      }
      return new LevelRangeFilter(options);
    },
  }),
};
