// Finds the secrets of the URLs in any text. Each character is looked at a fixed number of times, whatever the text.

/** Where a secret starts, and where what follows it does. */
export type Span = readonly [start: number, end: number];

/** What follows the colon of a host, and so is no password. */
const PORT = /\d+(?:[/?#,;')|\s"]|$)/y;

/** Gives the first match at or after a place. The places must not go backwards, since a match is remembered. */
function seeker(text: string, pattern: RegExp): (from: number) => number {
  let found = -1;
  return (from) => {
    if (found >= from) return found;
    pattern.lastIndex = from;
    return (found = pattern.exec(text)?.index ?? text.length);
  };
}

/**
 * The passwords in URLs. As for a URL parser, the user and the password end at the last `@` before the path, and the
 * first colon parts them. People also leave `/`, `?` and `#` in a password unescaped, which no parser would take.
 */
export function passwordsIn(text: string): Span[] {
  const spans: Span[] = [];
  const [endOfUrl, endOfAuthority] = [seeker(text, /[\s"]/g), seeker(text, /[\s"/?#]/g)];
  const nextAt = seeker(text, /@/g);
  for (let from = 0, scheme; (scheme = text.indexOf('://', from)) >= 0;) {
    from = scheme + '://'.length;
    const authority = text.slice(from, endOfAuthority(from));
    // An IPv6 address has colons of its own.
    const colon = from + authority.search(/:|(?:^|@)\[/);
    if (colon < from || text[colon] !== ':') continue;
    const at = nextAt(colon);
    if (at >= endOfUrl(colon)) continue;
    PORT.lastIndex = colon + 1;
    if (at >= from + authority.length && PORT.test(text)) continue;
    from = at + text.slice(at, endOfAuthority(at)).lastIndexOf('@');
    if (from > colon + 1) spans.push([colon + 1, from]);
  }
  return spans;
}

/** The values of the parameters that `isSecret` names, in the query of a URL the body of a form or a connection string. */
export function parametersIn(text: string, isSecret: (name: string) => boolean, replacement: string): Span[] {
  const spans: Span[] = [];
  const names = /(?:^|[?&#;])([^?&#;=]+)=/g;
  const [endInQuery, endInList] = [seeker(text, /[\s&#"]/g), seeker(text, /[\s;"]/g)];
  for (let found; (found = names.exec(text));) {
    // A query in HTML has `&amp;`.
    const isInList = found[0][0] === ';' && !text.startsWith('&amp;', found.index - 4);
    const name = decoded(isInList ? found[1]!.trimStart() : found[1]!);
    // Also `user[key]=` and `key[]=`.
    const parts = name.includes('[') && !name.includes(' ') ? name.split(/[[\]]+/).filter(Boolean) : undefined;
    if (!isSecret(name) && !(parts && (parts.some(isSecret) || isSecret(parts.join('.'))))) continue;
    const start = names.lastIndex;
    names.lastIndex = (isInList ? endInList : endInQuery)(start);
    // One that is hidden already may have a bracket or a quote after it, which is no part of it.
    const after = start + replacement.length;
    const isHidden = text.startsWith(replacement, start) && !/[^\s&#;'",)]/.test(text.charAt(after));
    if (names.lastIndex > start && !isHidden) spans.push([start, names.lastIndex]);
  }
  return spans;
}

function decoded(name: string): string {
  try {
    return name.includes('%') ? decodeURIComponent(name) : name;
  } catch {
    return name;
  }
}
