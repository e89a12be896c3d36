import type { Filter } from '../event/contract.js';
import { readOptions, type Options } from '../plugins/attributes.js';
import { definePlugin } from '../plugins/plugin.js';
import { zoneFor } from '../time/zone.js';
import { MatchFilter, resultAttributes } from './match.js';

const DAY = 86_400_000;

function timeOfDay(text: string): number {
  const [, hours, minutes, seconds = 0] = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(text.trim()) ?? [];
  if (hours === undefined) throw new RangeError(`"${text}" is not a time of day such as 09:30:00.`);
  return ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
}

const timeAttributes = {
  start: { type: 'string', default: '00:00:00', description: 'The first moment that matches, as HH:mm:ss.' },
  end: { type: 'string', description: 'The first moment that does not; the end of the day if left out.' },
  timezone: { type: 'string', description: "The zone of those times; the process's own if left out." },
  ...resultAttributes,
} as const;

/** Matches events from `start` until `end` each day. The span may cross midnight. */
export class TimeFilter extends MatchFilter {
  constructor(options: Options<typeof timeAttributes> = {}) {
    const values = readOptions('TimeFilter', timeAttributes, options);
    const zone = zoneFor(values.timezone);
    const start = timeOfDay(values.start);
    const end = values.end === undefined ? DAY : timeOfDay(values.end);
    super(values, ({ time }) => {
      const now = (time + zone.offsetAt(time)) % DAY;
      return start <= end ? now >= start && now < end : now >= start || now < end;
    });
  }
}

const burstAttributes = {
  level: { type: 'level', default: 'WARN', description: 'The most severe level that is limited.' },
  rate: { type: 'number', default: 10, description: 'Events a second, on average.' },
  maxBurst: { type: 'integer', description: 'How many may come at once; 100 times the rate if left out.' },
  ...resultAttributes,
} as const;

/** Limits the rate of events at `level` or less severe. Those within the limit match, as do all more severe ones. */
export class BurstFilter extends MatchFilter {
  constructor(options: Options<typeof burstAttributes> = {}) {
    const values = readOptions('BurstFilter', burstAttributes, options);
    const rate = values.rate || 10;
    const maxBurst = values.maxBurst || Math.ceil(rate * 100);
    const interval = (maxBurst / rate) * 1000;
    // The times of the last `maxBurst` events that passed, as a ring.
    const times: number[] = [];
    let oldest = 0;
    super(values, ({ level, time }) => {
      if (level.intLevel < values.level.intLevel) return true;
      if (Math.abs(time - (times[oldest] ?? -Infinity)) < interval) return false;
      times[oldest] = time;
      oldest = (oldest + 1) % maxBurst;
      return true;
    });
  }
}

export const timeFilterPlugins = {
  TimeFilter: definePlugin({
    name: 'TimeFilter',
    kind: 'filter',
    description: 'Matches events from start until end each day. The span may cross midnight.',
    attributes: timeAttributes,
    create: (options): Filter => new TimeFilter(options),
  }),
  BurstFilter: definePlugin({
    name: 'BurstFilter',
    kind: 'filter',
    description:
      'Limits the rate of events at level or less severe. Those within the limit match, as do all more severe ones.',
    attributes: burstAttributes,
    create: (options): Filter => new BurstFilter(options),
  }),
};
