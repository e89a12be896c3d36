import { EOL } from '#host';
import { oneLine } from './escape.js';

export const INDENT: string = '    ';

/** The lines of a text, with every other control character shown as an escape. */
export function linesOf(text: string): string[] {
  // These would have the rest of a line shown backwards.
  const upright = text.replace(/[\u202d\u202e]/g, (char) => `\\u${char.charCodeAt(0).toString(16)}`);
  return upright.split(/\r?\n/).map(oneLine);
}

/** One record, whose further lines are indented so that none can pass for the start of another. */
export function record(lines: readonly string[]): string {
  return lines.map((line, at) => (at > 0 && line ? INDENT + line : line)).join(EOL) + EOL;
}

/** What renders the same records, but so that nothing in one can forge a line or drive a terminal. */
export function defused<Event>(render: (event: Event) => string): (event: Event) => string {
  return (event) => record(linesOf(render(event).replace(/\r?\n$/, '')));
}

/** `text` with each match of `ending` as a line feed. In pieces, since a replacement holds all its matches at once. */
export function withLineFeeds(text: string, ending: RegExp): string {
  const pieces: string[] = [];
  for (let from = 0, to; from < text.length; from = to) {
    to = from + 65_536 + Number(text.startsWith('\r\n', from + 65_535));
    pieces.push(text.slice(from, to).split(ending).join('\n'));
  }
  return pieces.join('');
}
