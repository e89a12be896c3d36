import type { LogEvent } from '../event/log-event.js';
import type { Lookups } from '../lookups/lookups.js';
import type { Write } from '../output/line-writer.js';

/** Writes one piece of a line. */
export type Render = (event: LogEvent) => string;

/** A compiled piece of a pattern. */
export interface Part {
  readonly render: Render;
  /** Adds the same text as bytes, for a part that can do so without making the string. */
  readonly write?: Write;
  /** What its text depends on: nothing, the event's `head` (time, level and logger), or more of the `event`. */
  readonly reads: 'nothing' | 'head' | 'event';
  /** False for the text between converters. */
  readonly isVariable?: boolean;
}

/** What a converter may use while it is being compiled. */
export interface PatternScope {
  readonly lookups: Lookups;
  readonly disableAnsi: boolean;
  /** Whether an enclosing converter escapes the text, so that values need not be. */
  readonly isEncoded: boolean;
  /** The text just before the converter: empty at the start, undefined after another converter. */
  readonly before: string | undefined;
  readonly isLast: boolean;
  /** Compiles a pattern that is an option of this converter. */
  compile(pattern: string, changes?: { isEncoded: boolean }): Part[];
  /** Says that this converter prints the event's error. */
  handleError(): void;
  /** Reports a mistake that the converter can work around. */
  report(message: string): void;
}

/** Compiles a converter, given the text in each of its pairs of braces. Throws if it cannot work. */
export type Converter = (options: readonly string[], scope: PatternScope) => Part;

/** Converters by their names, which are separated by spaces. */
export type Converters = Readonly<Record<string, Converter>>;

/** A part that is the same for every event. */
export function constant(text: string): Part {
  return { render: () => text, reads: 'nothing' };
}

/** A part that reads only the time, the level and the logger, and so can be cached. */
export function ofHead(render: Render): Part {
  return { render, reads: 'head' };
}

/** A part that is rendered for each event. */
export function ofEvent(render: Render): Part {
  return { render, reads: 'event' };
}

/** What adds a part's text as bytes. */
export function writerOf({ render, write }: Part): Write {
  return write ?? ((event, out) => out.text(render(event)));
}

/** The parts one after the other. */
export function sequence(parts: readonly Part[]): Part {
  const reads = (['event', 'head'] as const).find((kind) => parts.some((part) => part.reads === kind)) ?? 'nothing';
  return { reads, render: concatenated(parts.map((part) => part.render)) };
}

/** Most lines come to three or four parts. With a call site for each, V8 can inline them; in a loop it cannot. */
function concatenated(renders: readonly Render[]): Render {
  const [a = () => '', b, c, d] = renders;
  if (!b) return a;
  if (!c) return (event) => a(event) + b(event);
  if (!d) return (event) => a(event) + b(event) + c(event);
  if (renders.length === 4) return (event) => a(event) + b(event) + c(event) + d(event);
  return (event) => {
    let text = '';
    for (const render of renders) text += render(event);
    return text;
  };
}

/** A part whose text goes through `change`. */
export function transformed({ render, reads }: Part, change: (text: string) => string): Part {
  return { render: (event) => change(render(event)), reads };
}

/** The `key=value` pairs of an option such as `WARN=W, length=2`. */
export function pairsOf(option: string = ''): [key: string, value: string][] {
  return option.split(',').flatMap((pair) => {
    const at = pair.indexOf('=');
    return at < 0 ? [] : [[pair.slice(0, at).trim(), pair.slice(at + 1).trim()]];
  });
}
