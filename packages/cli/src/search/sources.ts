import { LoggerContext } from '@millrace/core';
import { fs, loadFound, path } from '@millrace/core/internal';
import { load } from '../load.js';
import { BadValue } from '../outcome.js';
import { hasError, shortPath } from '../problems.js';
import { writersOf, type Writer } from './files/appenders.js';
import { filesOfGlobs, filesOfWriters, type LogFile } from './files/list.js';

/** The flags that say where to search. */
export interface SourceFlags {
  readonly config?: string | undefined;
  readonly file?: readonly string[] | undefined;
}

const BY_NAME = "name the files, as in --file 'logs/app*'";

/** Gives what lists the files to search, as they are at the time. Throws if there are none, and says what to do. */
export function listerOf(
  { config, file: globs }: SourceFlags,
  note: (text: string) => void,
  complain: (text: string) => void,
): () => LogFile[] {
  if (globs) {
    const writers = config === undefined ? writersIfAny() : writersOf(load(config));
    return () => filesOfGlobs(globs, writers, complain);
  }
  const configuration = config === undefined ? loadFound(new LoggerContext('Command'), undefined) : load(config);
  const problems = configuration.initialize();
  const source = configuration.getRootNode().position?.file;
  const name = source === undefined ? 'The configuration' : shortPath(source);
  if (hasError(problems)) note(`${name} has errors, so a file may be left out. "millrace check" lists them.`);
  const writers = writersOf(configuration);
  if (writers.length === 0)
    throw new Error(
      source === undefined && config === undefined
        ? `There is no configuration file here. Name one with --config. If the program is set up in code, as by configure({ file }), ${BY_NAME}.`
        : `${name} has no File or RollingFile. If its output is kept elsewhere, ${BY_NAME}.`,
    );
  const list = (): LogFile[] => filesOfWriters(writers, complain);
  if (list().length > 0) return list;
  const places = new Set(
    writers.flatMap(({ live, archives }) => live[0] ?? archives?.names ?? []).map(({ shown }) => shortPath(shown)),
  );
  throw new Error(
    `There is no log file at ${[...places].join(', ')}. Search from the program's working folder and with its environment, or ${BY_NAME}.`,
  );
}

/** Files that are named can be searched though the folder's configuration cannot be read. */
function writersIfAny(): Writer[] {
  try {
    const configuration = loadFound(new LoggerContext('Command'), undefined);
    configuration.initialize();
    return writersOf(configuration);
  } catch {
    return [];
  }
}

/** A shell turns `--file *.gz` into one file and many words, which would quietly match nothing. */
export function refuseExpandedGlob(words: readonly string[], { file: globs = [] }: SourceFlags): void {
  const stemOf = (file: string): string => path.join(path.dirname(file), path.basename(file).slice(0, 1));
  const isSibling = (word: string, glob: string): boolean =>
    path.dirname(word) === path.dirname(glob) &&
    path.extname(word) !== '' &&
    (stemOf(word) === stemOf(glob) || path.extname(word) === path.extname(glob));
  const stray = words.find(
    (word) => globs.some((glob) => isSibling(word, glob) && fs.existsSync(glob)) && fs.existsSync(word),
  );
  if (stray !== undefined)
    throw new BadValue(
      `${stray} is a file. Put quotes around a pattern, as in --file 'logs/*.gz'. To search for that name, write '"${stray}"'.`,
    );
}
