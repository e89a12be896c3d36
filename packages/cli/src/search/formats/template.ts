import type { Layout } from '@millrace/core';
import { ERROR_WORDS, errorText } from './error.js';
import { eventOf } from './event.js';
import { putField, type Entry, type Format } from './format.js';
import { isRecord, section, textAt, type Json } from './json.js';
import { fieldOf, takeOf, type Draft, type Notes, type Take } from './resolvers.js';

type TakeOther = (name: string, value: unknown, draft: Draft) => void;

const MAX_NAMES = 10_000;

/** Reads the records of a JSON layout, by its template. */
export function templateFormat(layout: Layout, template: unknown, delimiter?: string): Format {
  const notes: Notes = { needs: new Set(), signs: [] };
  const take = compile(template, layout, notes);
  const [opening, closing] = Array.isArray(template) ? '[]' : '{}';
  const needs = [...notes.needs];

  function read(record: string, previous: number): Entry | undefined {
    // In a file that is one array, a comma comes first.
    const text = (record.startsWith(', ') ? record.slice(2) : record).trimEnd();
    if (!text.startsWith(opening!) || !text.endsWith(closing!)) return undefined;
    const draft: Draft = { entry: {}, previous };
    take?.(JSON.parse(text), draft);
    const entry = finished(draft);
    return needs.every((part) => entry[part] !== undefined) ? entry : undefined;
  }

  // The keys that only a resolver names are among its options.
  const keys = JSON.stringify(template).match(/"(?:key|pattern)":"(?:\\.|[^"])*"|\$\{(?:ctx|map):[^}]*/g) ?? [];
  return {
    implied: `${keys.join(' ')} ${ERROR_WORDS}`,
    cycle: notes.cycle,
    delimiter,
    signsOf: (isWanted) => notes.signs.flatMap((signsOf) => signsOf(isWanted)),
    read,
  };
}

function finished({ entry, millis, thrown, texts = [], previous }: Draft): Entry {
  if (entry.time !== undefined && entry.time % 1000 === 0) entry.time += millis ?? 0;
  if (thrown) entry.error = errorText(thrown);
  for (const [format, text] of texts) {
    // A pattern adds the error to its text.
    const errorAt = entry.error && text.endsWith(`${entry.error}\n`) ? -entry.error.length - 1 : undefined;
    const more = format.read(errorAt ? text.slice(0, errorAt).replace(/ $/, '') : text, previous);
    const fields = more?.fields && { fields: { ...more.fields, ...entry.fields } };
    Object.assign(entry, { ...more, ...entry, ...fields });
  }
  return entry;
}

function compile(template: unknown, layout: Layout, notes: Notes, member?: string): Take | undefined {
  if (typeof template === 'string') {
    const key = /^\$?\$\{(?:ctx|map):([^:}]+)(?::-[^}]*)?\}$/.exec(template)?.[1];
    return key === undefined ? undefined : (value, { entry }) => putField(entry, key, value);
  }
  if (Array.isArray(template)) {
    const items = template.map((item) => compile(item, layout, notes));
    return (value, draft) =>
      Array.isArray(value) && items.forEach((take, at) => value[at] === null || take?.(value[at], draft));
  }
  if (!isRecord(template)) return undefined;
  // This is a member of a built-in template that code works out.
  if (typeof template.compile === 'function') return compile(template.readAs, layout, notes, member);
  return '$resolver' in template ? takeOf(template, notes, member) : objectTake(template, layout, notes);
}

/** A member that the template does not name is one of the pairs that a resolver has spread out in the object. */
function objectTake(template: Json, layout: Layout, notes: Notes): Take {
  const isSpread = (key: string): boolean =>
    Boolean(section(template, key).flatten) || section(template, key).field === 'details';
  const named = Object.keys(template).filter((key) => !isSpread(key));
  const members = new Map(named.map((key) => [key, compile(template[key], layout, notes, key)]));
  const spread = section(template, Object.keys(template).find(isSpread) ?? '');
  const takeOther: TakeOther =
    spread.field === 'details'
      ? (name, value, draft) => (draft.thrown = { ...draft.thrown, [name]: value })
      : fieldTake(spread, layout);
  return (object, draft) => {
    if (!isRecord(object)) return false;
    for (const name of Object.keys(object))
      if (!members.has(name) || members.get(name)?.(object[name], draft) === false)
        takeOther(name, object[name], draft);
    return true;
  };
}

/**
 * A layout renames a field whose name it needs, or its store refuses: `user` may become `_user`, and `url`
 * `url.original`. Rather than repeat its rules, this asks it what it makes of the shorter names.
 */
function fieldTake(config: Json, layout: Layout): TakeOther {
  const prefix = textAt(section(config, 'flatten'), 'prefix') ?? '';
  const known = [new Map<string, string>(), new Map<string, string>()] as const;

  function keyOf(name: string, samples: readonly unknown[]): string {
    const own = name.startsWith(prefix) ? name.slice(prefix.length) : name;
    const count = (fields: Json): number =>
      layout.format(eventOf({ level: 'INFO', logger: 'a', message: 'a', fields })).split(`${JSON.stringify(name)}:`)
        .length;
    const shorter = [own.replace(/^_+/, ''), own.replace(/^_/, ''), own.replace(/\.[^.]*$/, '')];
    return shorter.find((key) => key !== own && samples.some((sample) => count({ [key]: sample }) > count({}))) ?? own;
  }

  return (name, value, { entry }) => {
    const keys = known[isRecord(value) ? 1 : 0];
    if (keys.size > MAX_NAMES) keys.clear();
    if (!keys.has(name)) keys.set(name, keyOf(name, isRecord(value) ? [{ a: 1 }] : ['a', 1]));

    putField(entry, keys.get(name)!, fieldOf(value, config));
  };
}
