/** ` Did you mean "x"?` for the nearest of `candidates`, or nothing when none is near. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const isPart = Math.min(typed.length, known.length) >= 4 && (known.startsWith(typed) || typed.startsWith(known));
    const edits = Math.abs(typed.length - known.length) < limit ? distance(typed, known) : Infinity;
    const score = isPart ? Math.min(edits, 2.5) : edits;
    if (score < limit && score < typed.length) [best, limit] = [candidate, score];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}

/** How many characters must be added, removed or replaced to turn `a` into `b`. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length]!;
}
