import loadPicomatch from '../load-picomatch.cjs';

const MAX_GLOBSTARS = 8;

/** Compiles a glob as Java reads it: `*` matches dotfiles too, `**` crosses folders anywhere, and `!` is text. */
export function javaGlob(glob: string): (path: string) => boolean {
  const pieces = glob
    .replace(/\\.|\[[^\]]*\]|[()|+@!"]/g, (token) => (token.length > 1 ? token.replace(/^\[!/, '[^') : `\\${token}`))
    .split(/\*{2,}/);
  if (pieces.length > MAX_GLOBSTARS + 1) throw new RangeError(`A glob may have at most ${MAX_GLOBSTARS} of **.`);
  // For picomatch ** is only ever a whole segment, and may match none.
  const globs = pieces
    .slice(1)
    .reduce(
      (starts, piece) => starts.flatMap((start) => [`${start}*${piece}`, `${start}*/**/*${piece}`]),
      [pieces[0]!],
    );
  const matches = loadPicomatch()(globs, { dot: true, nonegate: true, noextglob: true, windows: false });
  return (path) => matches(path);
}
