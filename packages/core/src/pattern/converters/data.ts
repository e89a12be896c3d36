import { fieldValue, NO_FIELDS, type Fields } from '../../event/fields.js';
import { contextData, isFieldsOnly, type LogEvent } from '../../event/log-event.js';
import { showCompact } from '../../event/stack-trace.js';
import { cut, oneLine } from '../../text/escape.js';
import { ofEvent, type Converter, type Converters } from '../part.js';

/** A value can come from anyone, so no line of it may pass for the start of a record. */
function showValue(value: unknown, isEncoded: boolean): string {
  const text = showCompact(value);
  if (isEncoded) return text;
  return typeof value === 'string' ? oneLine(text) : text.split('\n').map(oneLine).join('\n  ');
}

/** `%X` and `%K`: every pair, the pairs of several keys, or the value of one. */
function mapConverter(
  dataOf: (event: LogEvent) => Fields,
  valueOf: (event: LogEvent, key: string) => unknown,
): Converter {
  return ([option = ''], { isEncoded }) => {
    if (option !== '' && !option.includes(',')) {
      return ofEvent((event) => {
        const value = valueOf(event, option.trim());
        return value === undefined ? '' : showValue(value, isEncoded);
      });
    }
    const chosen = option === '' ? undefined : option.split(',').map((key) => key.trim());
    return ofEvent((event) => {
      const data = dataOf(event);
      const keys = chosen?.filter((key) => Object.hasOwn(data, key)) ?? Object.keys(data).sort();
      return `{${keys.map((key) => `${showValue(key, isEncoded)}=${showValue(fieldValue(data, key), isEncoded)}`).join(', ')}}`;
    });
  };
}

const ownFields = mapConverter(
  (event) => event.fields,
  (event, key) => fieldValue(event.fields, key),
);

/** `key=value` pairs in the order given, with quotes where a reader needs them. */
const fields: Converter = (_, { isEncoded }) => {
  const word = (value: unknown): string =>
    showValue(typeof value === 'string' && /^$|[\s"=]/.test(value) ? JSON.stringify(cut(value)) : value, isEncoded);
  return ofEvent((event) => {
    const data = contextData(isFieldsOnly(event) ? event.with({ fields: event.boundFields }) : event);
    if (data === NO_FIELDS) return '';
    return Object.keys(data)
      .map((key) => `${word(key)}=${word(fieldValue(data, key))}`)
      .join(' ');
  });
};

/** Converters for fields and the ThreadContext. */
export const dataConverters: Converters = {
  'X mdc MDC': mapConverter(contextData, (event, key) => event.get(key)),
  'K map MAP': (options, scope) => {
    const { render } = ownFields(options, scope);
    return ofEvent((event) => (event.fields === NO_FIELDS ? '' : render(event)));
  },
  'x NDC': (_, { isEncoded }) =>
    ofEvent((event) => `[${event.contextStack.map((entry) => showValue(entry, isEncoded)).join(', ')}]`),
  fields,
};
