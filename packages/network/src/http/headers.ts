import { Level, type LogEvent } from '@millrace/core';
import { CallEvent, EVENT_LOOKUPS, isCredential, scanLookup } from '@millrace/core/internal';
import type { Lookups } from '@millrace/core/spi';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

type Header = readonly [name: string, value: string];

/** A piece of a header's value. Only what is resolved for each event is stored, so a secret beside it never is. */
interface Piece {
  readonly text: string;
  readonly isForEvent: boolean;
  /** What it gives for an event without values, such as a default from the environment, need not be stored either. */
  readonly hasDefault: boolean;
}

let blank: LogEvent | undefined;

export function isToken(word: string): boolean {
  return TOKEN.test(word);
}

/** The headers of an Http appender, of which some may depend on the event. */
export class HeaderList {
  /** A credential that only the event can give, and that a spool would therefore have to store. */
  readonly secretOfEvent: string | undefined;
  /** Whether its events may be spooled. */
  readonly isSpooled: boolean;
  readonly #lookups: Lookups;
  readonly #fixed: readonly Header[];
  readonly #forEvents: ReadonlyMap<string, readonly Piece[]>;

  /** With a spool, lookups that may give a credential are resolved for each request, so that it is never stored. */
  constructor(given: Readonly<Record<string, string>>, lookups: Lookups, wantsSpool: boolean) {
    const all = Object.entries(given).map(([name, value]): Header => [name.toLowerCase(), value]);
    if (!all.every(([name]) => isToken(name)))
      throw new RangeError("A header's name has a character that HTTP does not allow.");
    const readsEvent = (value: string): boolean => prefixesIn(value).some((prefix) => EVENT_LOOKUPS.has(prefix));
    this.secretOfEvent = all.find(([name, value]) => isCredential(name) && readsEvent(value))?.[0];
    this.isSpooled = wantsSpool && this.secretOfEvent === undefined;
    this.#lookups = lookups;
    const isForRequest = (name: string, lookup: string): boolean =>
      this.isSpooled && (isCredential(name) || prefixesIn(lookup).every(isOfProcess));
    const cut = ([name, value]: Header): [string, Piece[]] => [
      name,
      piecesOf(value).map((text, at) => ({
        text,
        isForEvent: at % 2 === 1 && !isForRequest(name, text),
        hasDefault:
          this.isSpooled &&
          text.includes(':-') &&
          prefixesIn(text).every((prefix) => isOfProcess(prefix) || EVENT_LOOKUPS.has(prefix)),
      })),
    ];
    this.#forEvents = new Map(all.map(cut).filter(([, pieces]) => pieces.some(isForEvent)));
    this.#fixed = all.filter(([name]) => !this.#forEvents.has(name));
  }

  /** Those that are the same for every event and hold no credential, and so help to say where events end up. */
  get address(): object {
    return this.#resolved(this.#fixed.filter(([name]) => !isCredential(name)));
  }

  /** What tells these headers from those of another appender. */
  get identity(): object {
    return { ...this.#resolved(this.#fixed), ...Object.fromEntries(this.#forEvents) };
  }

  /** What an event gives to its headers, as one text that is the same for all events that may share a request. */
  envelopeOf(event: LogEvent): string | undefined {
    if (this.#forEvents.size === 0) return undefined;
    const valuesOf = (pieces: readonly Piece[]): (string | null)[] =>
      pieces.filter(isForEvent).map((piece) => {
        const value = this.#lookups.resolve(piece.text, { event });
        return piece.hasDefault && value === this.#withoutEvent(piece) ? null : value;
      });
    return JSON.stringify([...this.#forEvents].map(([name, pieces]) => [name, valuesOf(pieces)]));
  }

  /** All the headers for a request. Its events may have been spooled when the appender had other headers. */
  forRequest(envelope: string = '[]'): Record<string, string> {
    const stored = new Map(JSON.parse(envelope) as [string, (string | null)[]][]);
    const all = this.#resolved(this.#fixed);
    for (const name of new Set([...this.#forEvents.keys(), ...stored.keys()])) {
      const [pieces = [], values = []] = [this.#forEvents.get(name), stored.get(name)];
      const filled = pieces.map(
        (piece) => (piece.isForEvent ? values.shift() : undefined) ?? this.#withoutEvent(piece),
      );
      all[name] = [...filled, ...values].join('');
    }
    return Object.fromEntries(Object.entries(all).map(([name, value]) => [name, headerValue(value)]));
  }

  /** With no event at all, `ctx` would read the context of whichever call started the sending. */
  #withoutEvent({ text }: Piece): string {
    const event = (blank ??= CallEvent.of(Level.INFO, '', {}, undefined, '', []).with({ context: {} }));
    return this.#lookups.resolve(text, { event });
  }

  #resolved(headers: readonly Header[]): Record<string, string> {
    return Object.fromEntries(headers.map(([name, value]) => [name, this.#lookups.resolve(value)]));
  }
}

function isForEvent(piece: Piece): boolean {
  return piece.isForEvent;
}

/** `ctx` for `${ctx:user}`, and nothing for a property. */
function prefixesIn(value: string): string[] {
  return [...value.matchAll(/\$\{(?:([\w.-]+):(?!-))?/g)].map(([, prefix = '']) => prefix.toLowerCase());
}

function isOfProcess(prefix: string): boolean {
  return /^(?:env|sys|main|lower|upper)$/.test(prefix);
}

/** What a header cannot hold is percent-encoded. */
function headerValue(text: string): string {
  return text.trim().replace(/[^ -~]+/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** A text cut into its outermost lookups, at the odd places, and what lies around them, at the even ones. */
function piecesOf(text: string): string[] {
  const pieces: string[] = [];
  let from = 0;
  for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', Math.max(from, start + 2))) {
    if (start > from && text[start - 1] === '$') continue;
    const { end } = scanLookup(text, start);
    if (end < 0) break;
    pieces.push(text.slice(from, start), text.slice(start, (from = end + 1)));
  }
  return [...pieces, text.slice(from)];
}
