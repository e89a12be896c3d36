import { path, fs } from '@millrace/core/internal';
import { errorCode, escapeRegex, messageOf } from '@millrace/core/spi';
import { BadValue } from '../../outcome.js';

const TOKEN = /\*+|\?|\[[^\]]+\]|\{[^{}]*,[^{}]*\}|[^]/g;

/** What one part of a path must be: just this name, a name that fits, or any number of folders. */
export type Segment = string | RegExp | { readonly isDeep: true };

/** The parts of a shell's pattern: `*`, `?`, `[a-z]`, `{a,b}` and `**`. */
export function globSegments(glob: string): Segment[] {
  return splitPath(glob).map((name) => {
    if (name === '**') return { isDeep: true };
    const source = globSource(name);
    // As in a shell, a hidden file must be asked for. A half-written archive is one.
    return source === escapeRegex(name) ? name : new RegExp(`^${name.startsWith('.') ? '' : '(?!\\.)'}${source}$`, 's');
  });
}

function globSource(name: string): string {
  return name.replace(TOKEN, (token) => {
    if (token.startsWith('*')) return '.*';
    if (token.length === 1) return token === '?' ? '.' : escapeRegex(token);
    if (token.startsWith('[')) return setSource(token);
    return `(?:${token.slice(1, -1).split(',').map(globSource).join('|')})`;
  });
}

function setSource(token: string): string {
  try {
    return new RegExp(token.replace(/^\[!/, '[^')).source;
  } catch {
    throw new BadValue(`${token} in --file is no set of characters. Write one as [abc] or [a-z].`);
  }
}

/** The root of a path, if it has one, and then its names. */
export function splitPath(file: string): string[] {
  const { root } = path.parse(file);
  return [root, ...path.normalize(file.slice(root.length)).split(path.sep)].filter(Boolean);
}

/** The absolute paths that fit. They need not exist where a segment is a plain name. */
export function walk(segments: readonly Segment[], complain: (message: string) => void): string[] {
  const entriesIn = (folder: string): import('node:fs').Dirent[] => {
    try {
      return fs.readdirSync(folder, { withFileTypes: true });
    } catch (error) {
      if (!isMissing(error)) complain(`Cannot look into ${folder}: ${messageOf(error)}`);
      return [];
    }
  };
  const andBelow = (folder: string): string[] => [
    folder,
    ...entriesIn(folder).flatMap((entry) =>
      entry.isDirectory() && !entry.name.startsWith('.') ? andBelow(path.join(folder, entry.name)) : [],
    ),
  ];
  const inside = (folder: string, segment: Segment): string[] => {
    if (typeof segment === 'string') return [path.resolve(folder, segment)];
    if ('isDeep' in segment) return andBelow(folder);
    return entriesIn(folder).flatMap(({ name }) => (segment.test(name) ? path.join(folder, name) : []));
  };
  return segments.reduce((paths, segment) => paths.flatMap((folder) => inside(folder, segment)), [process.cwd()]);
}

export function isMissing(error: unknown): boolean {
  return errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR';
}
