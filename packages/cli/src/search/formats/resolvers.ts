// Each resolver of a JSON template, turned round: what its value says of the event.
import { knownZoneId } from '@millrace/core/internal';
import { dateReader } from './date.js';
import { putField, type Entry, type Format } from './format.js';
import { isRecord, section, textAt, type Json } from './json.js';
import { levelOf, levelSigns } from './levels.js';
import { patternFormat } from './pattern.js';
import { valueOf } from './values.js';

/** An entry whose parts are still being gathered. */
export interface Draft {
  readonly entry: Entry;
  readonly previous: number;
  /** The part of the time that is written apart from its seconds. */
  millis?: number;
  /** The members of the error, by the names that pino has for them. */
  thrown?: Record<string, unknown>;
  /** The texts of `pattern` resolvers, which are read last and only fill gaps. */
  texts?: [Format, string][];
}

/** False if the value is not of its kind, and so is a field that has the same name. */
export type Take = (value: unknown, draft: Draft) => unknown;

/** What is learnt of a template while it is compiled. */
export interface Notes {
  readonly needs: Set<'time' | 'level'>;
  readonly signs: Format['signsOf'][];
  cycle?: number | undefined;
}

const ERROR_MEMBERS: Json = { className: 'type', message: 'message', stackTrace: 'stack' };

/** Undefined for a resolver that tells nothing of what a line shows, such as the thread's name. `key` is its member's. */
export function takeOf(config: Json, notes: Notes, key: string | undefined): Take | undefined {
  switch (config.$resolver) {
    case 'timestamp':
      notes.needs.add('time');
      return config.epoch ? epochTake(section(config, 'epoch')) : dateTake(section(config, 'pattern'), notes);
    case 'level':
      notes.needs.add('level');
      notes.signs.push((isWanted) => levelSigns(config.field, key, isWanted));
      return (value, { entry }) => {
        const level = levelOf(config.field, value);
        // A severity stands for several levels, so the name is better where there are both.
        return level !== undefined && (entry.level = config.field === 'name' ? level : (entry.level ?? level));
      };
    case 'logger':
      return config.field === 'name'
        ? (value, { entry }) => typeof value === 'string' && (entry.logger = value)
        : undefined;
    case 'message':
      return messageTake(textAt(config, 'fallbackKey'));
    case 'marker':
      return (value, { entry }) => (entry.marker ??= textAt(isRecord(value) ? value : { name: value }, 'name'));
    case 'process':
      return (value, { entry }) => typeof value === 'number' && (entry.pid = value);
    case 'mdc':
    case 'map':
      return fieldsTake(config);
    case 'ndc':
      // It cannot be told from a field of its name, such as `tags`.
      return () => false;
    case 'exception':
    case 'exceptionRootCause':
      return errorTake(config);
    case 'pattern': {
      const format = patternFormat(textAt(config, 'pattern') ?? '');
      // A label may have characters that JSON escapes.
      notes.signs.push((isWanted) => format.signsOf(isWanted).map((sign) => (/^\w+$/.test(sign) ? sign : '')));
      return (value, draft) => typeof value === 'string' && (draft.texts ??= []).push([format, value]);
    }
    case 'caseConverter':
      return takeOf(section(config, 'input'), notes, key);
    default:
      return undefined;
  }
}

function epochTake({ unit }: Json): Take {
  return (value, draft) => {
    if (typeof value !== 'number') return false;
    if (unit === 'secs.nanos') draft.millis = Math.floor(value / 1e6);
    else if (unit !== 'millis.nanos')
      draft.entry.time = Math.round(value * (unit === 'secs' ? 1000 : unit === 'nanos' ? 1e-6 : 1));
    return true;
  };
}

function dateTake(pattern: Json, notes: Notes): Take {
  const zone = knownZoneId(textAt(pattern, 'timeZone'), () => {});
  const date = dateReader(
    [textAt(pattern, 'format') ?? "yyyy-MM-dd'T'HH:mm:ss.SSSZZZ"],
    zone,
    textAt(pattern, 'locale'),
  );
  notes.cycle = date.cycle;
  return (value, { entry, previous }) => typeof value === 'string' && (entry.time = date.read(value, previous));
}

function messageTake(fallbackKey: string | undefined): Take {
  return (value, { entry }) => {
    const message = fallbackKey !== undefined && isRecord(value) ? (value[fallbackKey] ?? value) : value;
    entry.message = typeof message === 'string' ? message : JSON.stringify(message);
    // An object that is logged alone is its own fields.
    if (isRecord(message)) for (const pair of Object.entries(message)) putField(entry, ...pair);
  };
}

/** A field's value, which a template may have made text of. */
export function fieldOf(value: unknown, { stringified }: Json): unknown {
  if (!stringified || typeof value !== 'string' || !/^[{[]/.test(value)) return value;
  try {
    return JSON.parse(value);
  } catch {
    return valueOf(value);
  }
}

function fieldsTake(config: Json): Take {
  const key = textAt(config, 'key');
  if (key !== undefined) return (value, { entry }) => putField(entry, key, fieldOf(value, config));
  return (value, { entry }) => {
    if (Array.isArray(value))
      for (const pair of value.filter(isRecord)) putField(entry, textAt(pair, 'key') ?? '', pair.value);
    else if (isRecord(value))
      for (const name of Object.keys(value)) putField(entry, name, fieldOf(value[name], config));
    else return false;
    return true;
  };
}

function errorTake({ $resolver, field }: Json): Take {
  const name = textAt(ERROR_MEMBERS, String(field));
  return (value, draft) => {
    if (name === undefined && !(isRecord(value) && typeof (value.stack ?? value.type) === 'string')) return false;
    const members = name === undefined ? (value as Json) : { [name]: value };
    return (draft.thrown =
      $resolver === 'exception' ? { ...draft.thrown, ...members } : { ...members, ...draft.thrown });
  };
}
