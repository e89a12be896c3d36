import { flat } from '../text/strings.js';
import { cachedByHead } from './head-cache.js';
import { sequence, type Part, type Render } from './part.js';

/** Joins parts into one function, in which each run of parts that read only the event's head is cached. */
export function joinParts(parts: readonly Part[]): Render {
  const runs: Part[][] = [];
  for (const part of parts) {
    const run = runs.at(-1);
    if (run && run[0]!.reads !== 'event' && part.reads !== 'event') run.push(part);
    else runs.push([part]);
  }
  return sequence(runs.map(sequence).map(remembered)).render;
}

function remembered(part: Part): Part {
  if (part.reads === 'event') return part;
  if (part.reads === 'head') return { ...part, render: cachedByHead(part.render) };
  let text: string | undefined;
  return { ...part, render: (event) => (text ??= flat(part.render(event))) };
}
