import type { Filter } from '../event/contract.js';
import { toLevel } from '../event/level.js';
import type { LogEvent } from '../event/log-event.js';
import { show } from '../event/message.js';
import { readOptions, type Options } from '../plugins/attributes.js';
import type { KeyValuePair } from '../plugins/pairs.js';
import { definePlugin, many } from '../plugins/plugin.js';
import { MatchFilter, resultAttributes } from './match.js';

type Pairs = readonly KeyValuePair[];

function textOf(event: LogEvent, key: string): string | undefined {
  const value = event.get(key);
  return value === undefined || value === null ? undefined : show(value);
}

const threadContextMapAttributes = {
  operator: { type: ['and', 'or'], default: 'and', description: 'Whether every key must match, or any.' },
  ...resultAttributes,
} as const;

/** Matches events by their fields and context values. Pairs with the same key are alternatives. */
export class ThreadContextMapFilter extends MatchFilter {
  constructor(options: Options<typeof threadContextMapAttributes> & { readonly pairs: Pairs }) {
    const values = readOptions('ThreadContextMapFilter', threadContextMapAttributes, options, ['pairs']);
    const wanted = new Map<string, Set<string | undefined>>();
    for (const { key, value } of options.pairs) wanted.set(key, (wanted.get(key) ?? new Set()).add(value));
    if (wanted.size === 0) throw new RangeError('It needs at least one KeyValuePair.');
    const keys = [...wanted];
    const quantifier = values.operator === 'and' ? 'every' : 'some';
    super(values, (event) => keys[quantifier](([key, choices]) => choices.has(textOf(event, key))));
  }
}

const dynamicThresholdAttributes = {
  key: { type: 'name', required: true, description: 'The field or context key.' },
  defaultThreshold: { type: 'level', default: 'ERROR', description: 'The threshold for a value that no pair names.' },
  ...resultAttributes,
} as const;

/** Chooses a threshold by a field or context value: each pair maps a value to a level. Neutral without the value. */
export class DynamicThresholdFilter extends MatchFilter {
  constructor(options: Options<typeof dynamicThresholdAttributes> & { readonly pairs: Pairs }) {
    const values = readOptions('DynamicThresholdFilter', dynamicThresholdAttributes, options, ['pairs']);
    const thresholds = new Map(options.pairs.map(({ key, value }) => [key, toLevel(value)]));
    super(values, (event) => {
      const value = textOf(event, values.key);
      if (value === undefined) return undefined;
      return event.level.intLevel <= (thresholds.get(value) ?? values.defaultThreshold).intLevel;
    });
  }
}

export const contextFilterPlugins = {
  ThreadContextMapFilter: definePlugin({
    name: 'ThreadContextMapFilter',
    kind: 'filter',
    description: 'Matches events by their fields and context values. Pairs with the same key are alternatives.',
    attributes: threadContextMapAttributes,
    aliases: ['ContextMapFilter', 'MapFilter'],
    children: { pairs: many<KeyValuePair>('keyValuePair') },
    create: (options): Filter => new ThreadContextMapFilter(options),
  }),
  DynamicThresholdFilter: definePlugin({
    name: 'DynamicThresholdFilter',
    kind: 'filter',
    description:
      'Chooses a threshold by a field or context value: each pair maps a value to a level. Neutral without the value.',
    attributes: dynamicThresholdAttributes,
    children: { pairs: many<KeyValuePair>('keyValuePair') },
    create: (options): Filter => new DynamicThresholdFilter(options),
  }),
};
