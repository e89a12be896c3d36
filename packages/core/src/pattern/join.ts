import type { Write } from '../output/line-writer.js';
import { cached } from './caches.js';
import { sequence, writerOf, type Part, type Render } from './part.js';

/** A whole line, as text and as the same in UTF-8. */
export interface Line {
  readonly render: Render;
  readonly write: Write;
}

/** Joins parts into one, in which each run of parts that can be cached together is. */
export function joinParts(parts: readonly Part[]): Line {
  const runs: Part[][] = [];
  let isOpen = false;
  for (const part of parts) {
    // The time stays alone, since its text is made again so often.
    const lasts = part.reads === 'nothing' || part.reads === 'source';
    if (isOpen && lasts) runs.at(-1)!.push(part);
    else runs.push([part]);
    isOpen = lasts;
  }
  const joined = runs.map((run) => cached(run.length === 1 ? run[0]! : sequence(run)));
  return { render: sequence(joined).render, write: inTurn(joined.map(writerOf)) };
}

/** With a call site for each of the first parts, V8 can inline them; in a loop it cannot. */
function inTurn(writes: readonly Write[]): Write {
  const [a = () => {}, b, c, d, e, f, g, h, ...rest] = writes;
  if (!b) return a;
  return (event, out) => {
    a(event, out);
    b(event, out);
    c?.(event, out);
    d?.(event, out);
    e?.(event, out);
    f?.(event, out);
    g?.(event, out);
    h?.(event, out);
    for (let at = 0; at < rest.length; at++) rest[at]!(event, out);
  };
}
