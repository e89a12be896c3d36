import {
  constant,
  didYouMean,
  joinParts,
  MAX_DEPTH,
  messageOf,
  ofEvent,
  writerOf,
  type Part,
  type Write,
} from '@millrace/core/spi';
import { closeObject, labelOf } from '../encoding/syntax.js';
import { dataResolvers } from '../resolvers/data.js';
import { errorResolvers } from '../resolvers/error.js';
import { eventResolvers } from '../resolvers/event.js';
import { Computed, LINE_RULES, type LineRules } from '../resolvers/own.js';
import {
  certain,
  choose,
  NOTHING,
  ofWrite,
  type Claims,
  type Config,
  type Resolved,
  type TemplateScope,
} from '../resolvers/resolver.js';

const RESOLVERS = { ...eventResolvers, ...dataResolvers, ...errorResolvers };

/** Lookups whose value can change from one event to the next. */
const CHANGING = /\$\$\{|\$\{(?:ctx|map|marker|event|date):/i;

/** What a layout settles for all of its template. */
export type TemplateSettings = Omit<TemplateScope, 'claims' | 'compile'>;

/** Compiles a template into what writes an event, followed by `ending`. A bad resolver is reported and left out. */
export function compileTemplate(template: unknown, settings: TemplateSettings, ending: string): Part {
  if (isObject(template) && !('$resolver' in template)) {
    const line = objectOf(template, settings, [], ending);
    return LINE_RULES in template ? mended(line, template[LINE_RULES] as LineRules) : line;
  }
  const { render } = compile(template, settings, [], () => undefined);
  return ofEvent((event) => (render(event) || 'null') + ending);
}

function mended(line: Part, rules: LineRules): Part {
  const write = writerOf(line);
  return ofWrite((event, out) => {
    const start = out.length;
    write(event, out);
    if (out.length - start < rules.from) return;
    const written = out.from(start).toString();
    out.length = start;
    out.text(rules.mend(written));
  });
}

function isObject(template: unknown): template is Config {
  return typeof template === 'object' && template !== null && !Array.isArray(template);
}

/** `path` is the keys that lead here. */
function compile(template: unknown, settings: TemplateSettings, path: readonly string[], claims: Claims): Resolved {
  if (path.length > MAX_DEPTH) throw new RangeError(`The template nests more than ${MAX_DEPTH} levels deep.`);
  if (typeof template === 'string') return compileText(template, settings);
  if (template instanceof Computed) return template.compile(settings.encoder);
  if (Array.isArray(template)) {
    const items = template.map(
      (item, index) => unflattened(compile(item, settings, [...path, `${index}`], () => undefined)).render,
    );
    return certain(ofEvent((event) => `[${items.map((render) => render(event) || 'null').join()}]`));
  }
  if (!isObject(template)) return certain(constant(JSON.stringify(template) ?? 'null'));
  if (!('$resolver' in template)) return objectOf(template, settings, path, undefined);
  try {
    const resolver = choose(template, '$resolver', RESOLVERS);
    const unknown = Object.keys(template).find((key) => key !== '$resolver' && !resolver.options.includes(key));
    if (unknown)
      settings.report(
        'warn',
        `The resolver at "${path.join('.')}" has no option "${unknown}".${didYouMean(unknown, resolver.options)}`,
      );
    const inner: TemplateScope['compile'] = (part, changes) =>
      unflattened(compile(part, { ...settings, ...changes }, [...path, '$'], () => undefined));
    const resolved = resolver.compile(template, { ...settings, claims, compile: inner });
    return path.length === 0 ? unflattened(resolved) : resolved;
  } catch (error) {
    settings.report('error', `Bad resolver at "${path.join('.')}" in the template: ${messageOf(error)}`);
    return NOTHING;
  }
}

/** Pairs that have no object around them get their own. */
function unflattened(resolved: Resolved): Resolved {
  return resolved.isFlat ? ofEvent((event) => `{${resolved.render(event).slice(1)}}`) : resolved;
}

/** A string that is one lookup with no value is left out. */
function compileText(written: string, { lookups, encoder }: TemplateSettings): Resolved {
  const text = written.replaceAll('$${', '${');
  const write = (value: string): string => (value === text && /^\$\{[^}]*\}$/.test(text) ? '' : encoder.json(value));
  if (CHANGING.test(written))
    return ofEvent((event) => write(lookups.resolveOrKeep(text, { event, escape: undefined })));
  const json = write(lookups.resolve(text));
  return json ? certain(constant(json)) : NOTHING;
}

/** Without an `ending` it is a nested object, which is left out when none of its members has a value. */
function objectOf(
  template: Config,
  settings: TemplateSettings,
  path: readonly string[],
  ending: string | undefined,
): Resolved {
  const members = new Map<string, Resolved>();
  // Stores such as Elasticsearch read "log.level" and {"log": {"level"}} as one field, so a dotted key claims its start too.
  const claimants = new Map<string, Resolved[]>();
  // Ids as keys are each asked about, and their first character rules out most without the hashing that a Map needs.
  const initials = new Set<number>();
  const claims: Claims = (name) => {
    const rivals = initials.has(name.charCodeAt(0)) ? claimants.get(name) : undefined;
    return rivals && ((event) => rivals.some(({ isCertain, render }) => isCertain || render(event) !== ''));
  };
  for (const [key, member] of Object.entries(template))
    members.set(key, compile(member, settings, [...path, key], claims));

  const present = [...members].filter(([, member]) => member !== NOTHING);
  for (const [key, member] of present.filter(([, { isFlat }]) => !isFlat)) {
    for (const { index } of `${key}.`.matchAll(/\./g)) {
      const name = key.slice(0, index);
      initials.add(name.charCodeAt(0));
      if (!claimants.has(name)) claimants.set(name, []);
      claimants.get(name)!.push(member);
    }
  }
  const opens = present[0]?.[1].isCertain === true;
  const parts = present.flatMap(([key, member], index) =>
    opens && index === 0 ? [constant(`{${JSON.stringify(key)}:`), member] : memberParts(key, member),
  );
  if (opens) return certain(ofWrite(joinParts([...parts, constant(`}${ending ?? ''}`)]).write));
  const { write } = joinParts(parts);
  const omitsEmpty = ending === undefined && members.size > 0;
  return ofWrite((event, out) => {
    const start = out.length;
    write(event, out);
    if (out.length > start || !omitsEmpty) closeObject(start, out);
    out.text(ending ?? '');
  });
}

function memberParts(key: string, member: Resolved): Part[] {
  if (member.isFlat) return [member];
  const label = labelOf(key);
  if (member.isCertain) return [constant(label.text), member];
  const write = writerOf(member);
  const labelled: Write = (event, out) => {
    const start = out.length;
    out.phrase(label);
    write(event, out);
    if (out.length === start + label.size) out.length = start;
  };
  // Most events have no error, and are spared writing its labels only to take them back.
  const ifError: Write = (event, out) => event.error !== undefined && labelled(event, out);
  return [{ ...ofWrite(member.needsError ? ifError : labelled), reads: member.reads }];
}
