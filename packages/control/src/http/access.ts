import type { IncomingMessage } from 'node:http';

/** A test of whether a text is `token`, which takes as long whatever the text has in common with it. */
export function tokenTest(token: string): (given: string | null | undefined) => boolean {
  const { hash, timingSafeEqual } = process.getBuiltinModule('node:crypto');
  const expected = hash('sha256', token, 'buffer');
  return (given) => timingSafeEqual(hash('sha256', given ?? '', 'buffer'), expected);
}

export function bearerOf({ headers }: IncomingMessage): string | undefined {
  return /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
}

/** The password of basic authentication, which is all that some tools can send. */
export function passwordOf({ headers }: IncomingMessage): string | undefined {
  const [, encoded = ''] = /^Basic +(.+)$/i.exec(headers.authorization ?? '') ?? [];
  return /:(.*)/s.exec(Buffer.from(encoded, 'base64').toString())?.[1];
}

/** Whether a page of another origin has had a browser make this request, perhaps with the user's cookies. */
export function isCrossOrigin(request: IncomingMessage): boolean {
  // No browser adds that by itself, and a proxy may have changed the host.
  if (bearerOf(request) !== undefined) return false;
  const {
    origin,
    host,
    ':authority': authority,
    'sec-fetch-site': site,
    'x-forwarded-host': forwarded,
  } = request.headers;
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  // Spring Boot Admin passes on the Origin of its own page, without cookies. No other origin can have a browser add this
  // header, since it would first have to be allowed to.
  if (request.headers['x-requested-with'] !== undefined && request.headers.cookie === undefined) return false;
  return origin !== undefined && ![host, authority, forwarded].includes(origin.replace(/^https?:\/\//, ''));
}
