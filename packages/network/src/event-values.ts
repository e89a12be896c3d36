// A value from an event may choose among the collectors that the configuration describes, and can lead to no other.
import { safeWord, type Fill } from '@millrace/core/internal';
import { safeName } from '@millrace/core/spi';

/** Takes the place of each value, to find out where in an address the values land. */
const MARK = 'x0value0x';

/** For an attribute that is the name of a host. */
export const fillHost: Fill = (resolve) => {
  const host = resolve((value) => safeWord(value, /^[\p{L}\p{N}_:-][\p{L}\p{N}_:.-]*$/u));
  const written = resolve(() => MARK);
  checkDomain(written, host);
  return host;
};

/** For an attribute that is a URL. */
export const fillUrl: Fill = (resolve) => {
  // Percent-encoding alone would not do, since a parser takes `%2E%2E` for a step up.
  const encoded = resolve((value) => encodeURIComponent(Buffer.from(safeName(value)).toString()));
  if (!URL.canParse(encoded)) return encoded;
  const [, written = ''] = /^[^/]*\/\/(?:[^/?#]*@)?([^/?#:]*)/.exec(resolve(() => MARK)) ?? [];
  checkDomain(written, new URL(encoded).hostname);
  // A spool is known by its URL, so a character that does no harm where it lands, such as `@` in a path, stays as it is.
  const plain = resolve((value) => safeName(value).replaceAll(';', '%3B'));
  return URL.canParse(plain) && meaningOf(plain) === meaningOf(encoded) ? plain : encoded;
};

function meaningOf(text: string): string {
  const { origin, username, password, pathname, searchParams, hash } = new URL(text);
  const bytes = (part: string): string =>
    part.replace(/%([\dA-F]{2})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return JSON.stringify([origin, ...[username, password, pathname, hash].map(bytes), [...searchParams]]);
}

/** With a dot, `logs-${ctx:region}` could be in any domain. A value may have one if it is the whole host, or a domain follows. */
function checkDomain(written: string, made: string): void {
  const last = written.toLowerCase().lastIndexOf(MARK);
  const isOpen = last >= 0 && written.length > MARK.length && !written.includes('.', last);
  if (isOpen && made.split('.').length !== written.split('.').length)
    throw new RangeError('A value from the event has a dot, which would lead to a host in another domain.');
}
