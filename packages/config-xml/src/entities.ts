const MAX_EXPANSION = 8 * 1024 * 1024;
const MAX_DECLARED = 1024 * 1024;
const MAX_NESTING = 100;
const PREDEFINED = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));
const DECLARATION = /<!--[^]*?(?:-->|$)|<!ENTITY\s+([^\s%<]+)\s+(?:"([^"]*)"|'([^']*)'|SYSTEM|PUBLIC)/g;
const REFERENCE = /&(?:#(\d+|x[0-9a-fA-F]+)|([^\s&;#]+));/g;

/** An entity that is declared and cannot be used. */
export class EntityError extends Error {
  constructor(
    readonly reference: string,
    reason: string,
  ) {
    super(`The entity ${reference} ${reason}.`);
  }
}

/** Gives the text of a reference such as `&dir;` to an entity that the DOCTYPE of `xml` declares. */
export function entityResolver(xml: string): (reference: string) => string | undefined {
  const values = new Map<string, string | undefined>();
  const start = xml.indexOf('<!DOCTYPE');
  const subset = start < 0 ? '' : xml.slice(start).split(/\]\s*>/, 1)[0]!;
  for (const [, name, double, single] of subset.matchAll(DECLARATION))
    if (name && !values.has(name)) values.set(name, double ?? single);
  const expanded = new Map<string, string>();
  let total = 0;

  function expand(name: string, open: readonly string[]): string {
    const refuse = (reason: string): EntityError => new EntityError(`&${open[0] ?? name};`, reason);
    if (open.includes(name) || open.length > MAX_NESTING)
      throw refuse(`refers to itself, or nests more than ${MAX_NESTING} deep`);
    let text = expanded.get(name);
    if (text === undefined) {
      const value = values.get(name);
      if (!values.has(name)) throw refuse(`uses &${name};, which is not declared`);
      if (value === undefined) throw refuse('is external, and those are never read. Use XInclude');
      if (value.includes('<')) throw refuse('holds markup, and may hold only text. Use XInclude');
      if (value.length > MAX_DECLARED) throw refuse('is longer than the limit of 1 MiB');
      text = value.replace(REFERENCE, (reference, code: string | undefined, inner: string) => {
        if (!code) return PREDEFINED.get(inner) ?? expand(inner, [...open, name]);
        if (Number(`0${code}`) > 0x10ffff) throw refuse(`uses ${reference}, which is no character`);
        return String.fromCodePoint(Number(`0${code}`));
      });
      expanded.set(name, text);
    }
    total += text.length;
    if (total > MAX_EXPANSION) throw refuse('makes the entities expand to more than the limit of 8 MiB');
    return text;
  }

  return (reference) => (values.has(reference.slice(1, -1)) ? expand(reference.slice(1, -1), []) : undefined);
}
