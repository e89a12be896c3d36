import { escapeRegex } from '@millrace/core/spi';

const MAX_LENGTH = 10_000;
const MAX_GLOBSTARS = 8;

/** Compiles a glob as Java reads it. Libraries read a shell's, which match other files, and here those would be deleted. */
export function javaGlob(glob: string): RegExp {
  if (glob.length > MAX_LENGTH) throw new RangeError(`A glob may have at most ${MAX_LENGTH} characters.`);
  if (glob.split(/\*{2,}/).length > MAX_GLOBSTARS + 1)
    throw new RangeError(`A glob may have at most ${MAX_GLOBSTARS} of **.`);
  const refuse = (reason: string): never => {
    throw new RangeError(`The glob "${glob}" ${reason}.`);
  };
  let groups = 0;
  const source = glob.replace(/\\[^]|\*+|\[(!?)([^\]]*)\]|[^]/gu, (token, not?: string, members?: string) => {
    if (members !== undefined) return `(?!/)[${not && '^'}${members.replace(/[\\^[]/g, '\\$&')}]`;
    if (token[0] === '*') return token === '*' ? '[^/]*' : '[^]*';
    // On Windows it stands between folders, and such a file means the same wherever it runs.
    if (token === '\\\\') return '/';
    if (token === '?') return '[^/]';
    if (token === '[' || token === '\\') return refuse(`ends in the middle of a "${token}"`);
    if (token === '{') return (groups++, '(?:');
    if (groups > 0 && token === ',') return '|';
    if (groups > 0 && token === '}') return (groups--, ')');
    return escapeRegex(token.replace(/^\\/, ''));
  });
  if (groups > 0) refuse('ends in the middle of a "{"');
  try {
    return new RegExp(source, 'u');
  } catch {
    return refuse('has a range that runs backwards');
  }
}
