import type { Layout, LogEvent } from '@millrace/core';
import { wellFormed, writesJson, type Blame, type Entry, type Receipt } from '@millrace/shipping/internal';
import type { codeScope, KeyValuePair, Lookups } from '@millrace/core/spi';

/** How events become the body of a request. What `pack` gives is stored in spools, so `body` must go on reading it. */
export interface Format {
  readonly contentType: string;
  /** What is kept of an event until it is sent, given the layout's text. */
  pack(text: string, event: LogEvent): Entry['data'];
  body(batch: readonly Entry[]): Buffer;
  /** Whether it is for a kind of server that never answers with a web page. */
  readonly isForStore?: boolean;
  /** What an answer of 2xx says of each event. Its text is undefined if it did not come whole. */
  read?(answer: string | undefined, batch: readonly Entry[]): Receipt | void;
  /** The same for a 400, after which some stores have kept a part of the batch. Undefined if it says nothing of the kind. */
  readRefusal?(answer: string, batch: readonly Entry[]): Receipt | undefined;
  /** The statuses that have a meaning of their own here. */
  readonly blames?: Readonly<Record<number, Blame>>;
}

/** What a format is made from. */
export interface FormatSettings {
  readonly layout: Layout;
  readonly isBatched: boolean;
  readonly pairs: readonly KeyValuePair[];
  readonly lookups: Lookups;
  readonly report: (typeof codeScope)['report'];
}

export function textOf({ data }: Entry): string {
  return typeof data === 'string' ? data : Buffer.from(data.buffer, data.byteOffset, data.length).toString();
}

export function withoutEnding(text: string): string {
  return text.slice(0, text.endsWith('\r\n') ? -2 : text.endsWith('\n') ? -1 : undefined);
}

export function jsonOf(value: unknown): string {
  return wellFormed(JSON.stringify(value));
}

/** The JSON object that a layout wrote, on one line, without what separates it from others. Undefined if it is none. */
export function objectIn(text: string, layout: Layout): string | undefined {
  const start = /^(?:, )?\s*\{/.exec(text)?.[0].length;
  if (start === undefined) return undefined;
  const json = writesJson(layout) ? text.slice(start - 1, text.lastIndexOf('}') + 1) : wellFormed(text.trim());
  if (!writesJson(layout) && parsed(json) === undefined) return undefined;
  // JSON has no line break inside a string.
  return json.includes('\n') ? json.replace(/\r?\n\s*/g, '') : json;
}

export function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** What gives the JSON that `write` makes of the pairs for an event. Pairs with no value are left out. */
export function pairWriter(
  { pairs, lookups }: FormatSettings,
  write: (values: Record<string, string>) => unknown,
): (event: LogEvent | undefined) => string {
  const jsonFor = (event: LogEvent | undefined): string => {
    const resolved = pairs.map(({ key, value }) => [key, lookups.resolveOrKeep(value, { event, escape: undefined })]);
    return jsonOf(write(Object.fromEntries(resolved.filter(([, value]) => value)) as Record<string, string>));
  };
  if (pairs.some(({ value }) => value.includes('${'))) return jsonFor;
  const json = jsonFor(undefined);
  return () => json;
}

/** Texts of the form `group`, line break, `member`, as the members of each group. */
export function byGroup(texts: readonly string[]): [group: string, members: string[]][] {
  const groups = new Map<string, string[]>();
  for (const text of texts) {
    const end = text.indexOf('\n');
    const group = text.slice(0, end);
    if (!groups.has(group)) groups.set(group, []);
    groups.get(group)!.push(text.slice(end + 1));
  }
  return [...groups];
}
