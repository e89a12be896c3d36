import { tagOf } from './fields.js';

/** What is shown in place of a credential. */
export const MASK: string = '[REDACTED]';

/** By the end of a header's name without its hyphens, since every service has a name of its own. */
const CREDENTIAL =
  /(?:auth|authorization|cookie2?|credentials?|jwt|passw(?:or)?d|secret|session(?:id)?|signature|token|(?:access|api|app|application|auth|clickhouse|functions?|ingest(?:ion)?|insert|license|master|private|secret|shared|subscription|write)key|honeycombteam)$/;

type Pair = readonly [name: string, value: unknown];

/** Whether this is a Headers or a URLSearchParams. It goes by the tag, since touching `Headers` would load all of fetch. */
export function isPairList(value: object): value is Iterable<Pair> {
  const tag = tagOf(value);
  return tag === 'Headers' || tag === 'URLSearchParams';
}

/** The pairs as an object. A name that is repeated has an array of its values. */
export function grouped(pairs: Iterable<Pair>): Record<string, unknown> {
  const groups = new Map<string, unknown[]>();
  for (const [name, value] of pairs) {
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(value);
  }
  return Object.fromEntries([...groups].map(([name, values]) => [name, values.length > 1 ? values : values[0]]));
}

/** Headers in any of their usual forms, as an object with the credentials masked. */
export function maskedHeaders(headers: unknown): Record<string, unknown> {
  const mask = (value: unknown): unknown => (Array.isArray(value) ? value.map(mask) : MASK);
  const pairs = pairsOf(headers).filter(([, value]) => value !== undefined);
  return grouped(pairs.map(([name, value]) => [name, isCredential(name) ? mask(value) : value]));
}

/** Whether any is still to be masked. */
export function hasCredentials(headers: unknown): boolean {
  return pairsOf(headers).some(([name, value]) => isCredential(name) && [value].flat().some((each) => each !== MASK));
}

/** Whether a header or a parameter of this name holds a credential. */
export function isCredential(name: string): boolean {
  const word = name.toLowerCase().replace(/[-_]/g, '');
  return CREDENTIAL.test(word) && !word.startsWith('accesscontrol');
}

/** Names that are secrets only in a URL, such as OAuth's `code` and a signed link's `sig`. */
const SECRET_PARAMETER =
  /^(?:(?:auth|device|oob)?_?code|key|otp|pass(?:code|phrase)?|password_?confirm\w*|pwd|sid|phpsessid|sig|hmac|ticket|\w*(?:assertion|verifier)|(?:id_)?token_(?:hint|hash)|appsecret_proof|saml(?:response|art))$/i;

/** A URL, or a path with its query, with a mask for its password and for each parameter that is known to be a secret. */
export function maskedUrl(url: string): string {
  if (!/[@?#;]/.test(url)) return url;
  return url.replace(/^([a-z][\w+.-]*:\/\/)[^/?#]*@/i, `$1${MASK}@`).replace(/[?#;][^]*/, (query) =>
    query.replace(/([?&#;])([^?&#;=]*)=([^&#]*)/g, (whole, mark: string, name: string, value: string) => {
      const plain = unescaped(name).replace(/^.*\[(?=[^\]])|\[?\]/g, '');
      // A value may be a URL itself, such as where to go after signing in.
      const inner = unescaped(value).matchAll(/[?&;]([^?&;=]*)=/g);
      const isSecret = [plain, ...[...inner].map(([, key]) => key!)].some(
        (key) => isCredential(key) || SECRET_PARAMETER.test(key),
      );
      const hasPassword = /^[a-z][\w+.-]*:\/\/[^/?#:]*:[^/?#]*@/i.test(unescaped(value));
      return (isSecret || hasPassword) && value ? `${mark}${name}=${MASK}` : whole;
    }),
  );
}

function unescaped(text: string): string {
  return text.replace(/%([0-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** Of an object, a Map, a Headers, a list of pairs, or a list of names and values in turn. */
export function pairsOf(headers: unknown): Pair[] {
  if (typeof headers !== 'object' || headers === null) return [];
  if (!Array.isArray(headers) && !isPairList(headers) && tagOf(headers) !== 'Map') return Object.entries(headers);
  const items = [...(headers as Iterable<unknown>)];
  if (items.every(Array.isArray)) return items.map(([name, value]: unknown[]) => [String(name), value]);
  if (items.length % 2 === 1) return [];
  return items.flatMap((name, at): Pair[] => (at % 2 === 0 ? [[String(name), items[at + 1]]] : []));
}
