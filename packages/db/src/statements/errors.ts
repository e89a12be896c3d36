import { cut, errorParts, escapeRegex, isError, messageOf, oneLine, read } from '@millrace/core/spi';

/** The properties that name things. Others, such as `detail`, `sql` and `parameters`, hold values. */
const NAMING = [
  'code',
  'errno',
  'sqlState',
  'severity',
  'schema',
  'table',
  'column',
  'constraint',
  'schema_name',
  'table_name',
  'column_name',
  'constraint_name',
];

const MAX_VALUES = 200;
const MAX_LENGTH = 1000;

/** A likeness of a driver's error with no values in it. `sql` is the statement with its literals hidden. */
export function withoutValues(error: unknown, sql: string, values: unknown): Error {
  const { name, message, stack } = isError(error)
    ? errorParts(error)
    : { name: 'Error', message: messageOf(error), stack: '' };
  const properties = NAMING.map((key) => [key, read(Object(error) as object, key)] as const).filter(([, value]) =>
    /string|number/.test(typeof value),
  );
  const names = new Set([
    ...(sql.toLowerCase().match(/[\w$]+/g) ?? []),
    ...properties.map(([, value]) => String(value).toLowerCase()),
  ]);
  const safe = Object.assign(
    new Error(oneLine(cut(withoutKnown(withoutQuoted(message, names), values), MAX_LENGTH))),
    Object.fromEntries(properties),
  );
  // A value in the message could look like a frame.
  const frames = stack.replace(message, '').match(/\n {4}at .*/g) ?? [];
  return Object.defineProperties(safe, {
    name: { value: name },
    stack: { value: `${name}: ${safe.message}${frames.join('')}` },
  });
}

/**
 * Servers quote both names and values, and do not escape the quotes in a value. So names that the statement has are
 * kept, and from the first quoted text that is none, everything up to the last quote goes.
 */
function withoutQuoted(message: string, names: ReadonlySet<string>): string {
  // MySQL ends some messages with the name of a key.
  const tail = / for key '[\w.$]+'$/.exec(message)?.[0] ?? '';
  const body = message.slice(0, message.length - tail.length);
  for (const found of body.matchAll(/(?<!\w)(?:(['"`])([\w$.]{1,200})\1(?!\w)|['"`«»„“])/g)) {
    if (
      found[2]
        ?.toLowerCase()
        .split('.')
        .every((part) => names.has(part))
    )
      continue;
    const last = Math.max(...[...`'"\`«»“”`].map((quote) => body.lastIndexOf(quote)));
    return `${body.slice(0, found.index)}?${last > found.index ? body.slice(last + 1) : ''}${tail}`;
  }
  return message;
}

/** For values that a message has without quotes. */
function withoutKnown(message: string, values: unknown): string {
  const all =
    typeof values === 'object' && values !== null ? Object.values(values).slice(0, MAX_VALUES).flat() : [values];
  const texts = all.filter((value) => /string|number|bigint/.test(typeof value)).map(String);
  return texts
    .filter((text) => text !== '' && text.length < MAX_LENGTH && message.includes(text))
    .reduce((rest, text) => rest.replace(new RegExp(`(?<!\\w)${escapeRegex(text)}(?!\\w)`, 'g'), '?'), message);
}
