// In a bundle, esbuild turns each `const` and `class` of the top level into a `var`, which V8 must read at every use.
// With constants, which it compiles in, a JSON line takes a tenth less time.
import fs from 'node:fs';
import { transform } from 'esbuild';

/** Makes a constant of each top-level variable of a bundle that nothing assigns to. */
export async function restoreConstants(file) {
  const lines = fs.readFileSync(file, 'utf8').split('\n');
  const changed = lines.map((line) => line.replace(/^var (?!\S+;$)/, 'const '));
  const { warnings } = await transform(changed.join('\n'), { logLimit: 0 });
  for (const { notes } of warnings.filter(({ id }) => id === 'assign-to-constant')) {
    const at = lines.findLastIndex((line, index) => index < notes[0].location.line && line.startsWith('var '));
    changed[at] = lines[at];
  }
  fs.writeFileSync(file, changed.join('\n'));
}
