import { cut, errorParts, isError, messageOf, oneLine, read } from '@millrace/core/spi';

/** The properties that name things. Others, such as `detail`, `sql` and `parameters`, hold values. */
const NAMING = [
  'code',
  'codeName',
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

const MAX_VALUES = 100_000;
const MAX_LENGTH = 1000;
/** A value is looked for by this many characters. A shorter one must be a whole word, or `1` would spoil every code. */
const UNMISTAKABLE = 6;

/** A likeness of a driver's error with no values in it. `sql` is the statement with its literals hidden. */
export function withoutValues(
  error: unknown,
  sql: string,
  values: unknown,
  scrub: (message: string) => string = String,
): Error {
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
  const known = withoutKnown(scrub(message || firstMessageOf(error)), values);
  const safe = Object.assign(
    new Error(oneLine(cut(withoutQuoted(withoutPiece(known, values, names), names), MAX_LENGTH))),
    Object.fromEntries(properties),
  );
  // A value in the message could look like a frame.
  const frames = stack.replace(message, '').match(/\n {4}at .*/g) ?? [];
  return Object.defineProperties(safe, {
    name: { value: name },
    stack: { value: `${name}: ${safe.message}${frames.join('')}` },
  });
}

/** Where a host has several addresses, Node's error has no message of its own. */
function firstMessageOf(error: unknown): string {
  const errors = read(Object(error) as object, 'errors');
  return Array.isArray(errors) && errors.length > 0 ? messageOf(errors[0]) : '';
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
    // The apostrophe of "doesn't" closes nothing.
    const last = [...body.matchAll(/(?<!\bdoesn)'|["`«»“”]/g)].at(-1)?.index ?? -1;
    return `${body.slice(0, found.index)}?${last > found.index ? body.slice(last + 1) : ''}${tail}`;
  }
  return message;
}

/** A server that parses a value, such as a full-text query, may end its complaint with the piece that it stopped at. */
function withoutPiece(message: string, values: unknown, names: ReadonlySet<string>): string {
  const piece = /(?<=: )[\p{L}\p{N}_]+$/u.exec(message)?.[0];
  const isPiece = piece && !names.has(piece.toLowerCase()) && textsOf(values).some((text) => text.includes(piece));
  return isPiece ? `${message.slice(0, -piece.length)}?` : message;
}

/** For values that a message has without quotes. A server may cut one short, or put it on one line. */
export function withoutKnown(message: string, values: unknown): string {
  const flat = message.replace(/\s/g, ' ');
  const hidden = new Uint8Array(message.length);
  for (const text of new Set(textsOf(values))) {
    // A value of punctuation alone would take away the quotes around others.
    if (!/[\p{L}\p{N}]/u.test(text)) continue;
    const start = text.slice(0, UNMISTAKABLE).replace(/\s/g, ' ');
    for (let at = flat.indexOf(start), end; at >= 0; at = flat.indexOf(start, end)) {
      end = at + start.length;
      while (end < flat.length && flat[end] === text[end - at]?.replace(/\s/, ' ')) end++;
      const isInWord = /\w/.test((flat[at - 1] ?? '') + (flat[end] ?? ''));
      const isWhole = end - at === text.length;
      if (!isInWord || (isWhole && text.length >= UNMISTAKABLE) || end - at > 2 * UNMISTAKABLE) hidden.fill(1, at, end);
    }
  }
  return message.replace(/[^]/g, (char, at: number) => (!hidden[at] ? char : hidden[at - 1] ? '' : '?'));
}

/** The strings and numbers in some values, however deep. */
function textsOf(values: unknown): string[] {
  const texts: string[] = [];
  const seen = new Set([values]);
  for (const value of seen) {
    // A server may take JSON apart.
    if (typeof value === 'string' && /^[[{]/.test(value)) seen.add(parsed(value));
    if (/string|number|bigint/.test(typeof value) || Buffer.isBuffer(value)) texts.push(String(value));
    else if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
    else if (hasOwnText(value)) texts.push(String(value));
    else for (const key of Object.keys(value).slice(0, MAX_VALUES - seen.size)) seen.add(read(value, key));
  }
  return texts;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** As an ObjectId, a Decimal or a UUID has. */
function hasOwnText(value: object): boolean {
  const { toString } = value;
  return typeof toString === 'function' && toString !== Object.prototype.toString && !Array.isArray(value);
}
