import type { Layout } from '../event/contract.js';
import type { LogEvent } from '../event/log-event.js';
import type { Bytes } from '../text/bytes.js';
import { encoderFor, utf8 } from '../text/charset.js';

/** Adds the bytes of a line, or of a piece of one. */
export type Write = (event: LogEvent, out: Bytes) => void;

const offers = new WeakMap<Layout, { readonly format: Layout['format']; readonly write: Write }>();

/** Says that `write` gives the UTF-8 of what `format` returns for this layout, without making the string. */
export function offerWriter(layout: Layout, format: Layout['format'], write: Write): void {
  offers.set(layout, { format, write });
}

/** What writes the lines of a layout, in its charset. */
export function lineWriter(layout: Layout): Write {
  const encode = encoderFor(layout.charset);
  if (encode !== utf8) return (event, out) => out.append(encode(formatted(layout, event)));
  const offer = offers.get(layout);
  if (!offer) return (event, out) => out.text(formatted(layout, event));
  const { format, write } = offer;
  // A subclass may have a `format` of its own, and a wrapper, which perhaps redacts, may come at any time.
  return (event, out) => (layout.format === format ? write(event, out) : out.text(formatted(layout, event)));
}

function formatted(layout: Layout, event: LogEvent): string {
  const text: unknown = layout.format(event);
  if (typeof text !== 'string')
    throw new TypeError(`The format of its layout must return a string, not ${typeof text}.`);
  return text;
}
