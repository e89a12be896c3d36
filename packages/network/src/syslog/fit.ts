import { abridged, greatest, type Measure } from '@millrace/core/internal';

/** From the priority to the MSGID of an RFC 5424 record, and to the host name of a BSD one. */
const RFC5424_HEADER = /^<\d{1,3}>1(?: \S+){5} /;
const BSD_HEADER = /^<\d{1,3}>\w{3} [ \d]\d [\d:]{8} \S+ /;

interface Element {
  readonly id: string;
  /** The values are as they are written, with their escapes. */
  readonly parameters: (readonly [name: string, value: string])[];
}

/**
 * A syslog record in `limit` bytes, still valid. Its message has first call on half the room, and its structured data
 * gives way by its longest values, and then by its last. Undefined if not even its header fits.
 */
export function fitRecord(record: string, limit: number, measure: Measure): string | undefined {
  if (record.length <= limit && measure(record) <= limit) return record;
  const header = RFC5424_HEADER.exec(record)?.[0];
  if (header === undefined) return withMessage(BSD_HEADER.exec(record)?.[0] ?? '', record, limit, measure);

  const { elements, end } = readElements(record, header.length);
  const message = record.slice(end);
  const half = (limit - measure(header)) >> 1;
  const room = limit - measure(header) - Math.min(measure(message.slice(0, limit)), half);
  const count = elements.reduce((sum, { parameters }) => sum + parameters.length, 0);
  const kept = greatest(count, (tried) => measure(write(elements, tried, 0)) <= room) ?? 0;
  const length = greatest(room, (tried) => measure(write(elements, kept, tried)) <= room) ?? 0;
  const start = header + write(elements, kept, length) + message.slice(0, 1);
  return withMessage(start, start + message.slice(1), limit, measure);
}

function withMessage(start: string, record: string, limit: number, measure: Measure): string | undefined {
  const message = fitText(record.slice(start.length), limit - measure(start), measure);
  return message === undefined ? undefined : start + message;
}

/** Reads the structured data that starts at `from`, and says where it ends. */
function readElements(record: string, from: number): { elements: Element[]; end: number } {
  const elements: Element[] = [];
  let at = record[from] === '-' ? from + 1 : from;
  const take = (form: RegExp): string | undefined => {
    form.lastIndex = at;
    const found = form.exec(record);
    at += found?.[0].length ?? 0;
    return found?.[1];
  };
  for (let id; (id = take(/\[([^ \]]+)/y)) !== undefined; at++) {
    const parameters: Element['parameters'] = [];
    for (let name; (name = take(/ ([^= ]+)="/y)) !== undefined; at++) {
      const start = at;
      while (at < record.length && record[at] !== '"') at += record[at] === '\\' ? 2 : 1;
      parameters.push([name, record.slice(start, at)]);
    }
    elements.push({ id, parameters });
  }
  return { elements, end: at };
}

/** The first `count` parameters, with no value much longer than `length`. */
function write(elements: readonly Element[], count: number, length: number): string {
  let left = count;
  const written = elements.map(({ id, parameters }) => {
    const pairs = parameters.slice(0, left).map(([name, value]) => ` ${name}="${cutValue(value, length)}"`);
    left -= pairs.length;
    return pairs.length === 0 ? '' : `[${id}${pairs.join('')}]`;
  });
  return written.join('') || '-';
}

/** Values as short as an id are whole or left out, and none ends in the middle of an escape. */
function cutValue(value: string, length: number): string {
  let end = length + 64;
  if (abridged(value, end) === value) return value;
  while (value[end - 1] === '\\') end--;
  return abridged(value, end);
}

/** As much of `text` as fits in `limit` bytes, if any does. */
export function fitText(text: string, limit: number, measure: Measure): string | undefined {
  const length = greatest(limit, (tried) => measure(abridged(text, tried)) <= limit);
  return length === undefined ? undefined : abridged(text, length);
}
