import type { Write } from '../output/line-writer.js';
import { phraseOf, type Phrase } from '../text/bytes.js';
import { cachedByHead } from './head-cache.js';
import { sequence, writerOf, type Part, type Render } from './part.js';

/** A whole line, as text and as the same in UTF-8. */
export interface Line {
  readonly render: Render;
  readonly write: Write;
}

/** Joins parts into one, in which each run of parts that read only the event's head is cached. */
export function joinParts(parts: readonly Part[]): Line {
  const runs: Part[][] = [];
  for (const part of parts) {
    const run = runs.at(-1);
    if (run && run[0]!.reads !== 'event' && part.reads !== 'event') run.push(part);
    else runs.push([part]);
  }
  const joined = runs.map((run) => (run[0]!.reads === 'event' ? run[0]! : remembered(sequence(run))));
  return { render: sequence(joined).render, write: inTurn(joined.map(writerOf)) };
}

function remembered({ reads, render }: Part): Part {
  if (reads === 'head') {
    const head = cachedByHead(render);
    return { reads, render: (event) => head(event).text, write: (event, out) => out.phrase(head(event)) };
  }
  let phrase: Phrase | undefined;
  return {
    reads,
    render: (event) => (phrase ??= phraseOf(render(event))).text,
    write: (event, out) => out.phrase((phrase ??= phraseOf(render(event)))),
  };
}

/** With a call site for each part, V8 can inline them; in a loop it cannot. */
function inTurn(writes: readonly Write[]): Write {
  const [a = () => {}, b, c, d, e, ...rest] = writes;
  if (!b) return a;
  const more = rest.length > 0 ? inTurn(rest) : undefined;
  return (event, out) => {
    a(event, out);
    b(event, out);
    c?.(event, out);
    d?.(event, out);
    e?.(event, out);
    more?.(event, out);
  };
}
