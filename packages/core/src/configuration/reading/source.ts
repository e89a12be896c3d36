import { paths } from '#host';
import { platform } from '../../platform/platform.js';
import { messageOf } from '../../value/fields.js';
import { configurationError, type Position, type Problem } from '../../plugins/problem.js';
import { absolutePath } from '../../runtime/configuring.js';

/** The text of a configuration, and where it came from. */
export class ConfigurationSource {
  /** What was doubtful about reading it. */
  readonly problems: Problem[] = [];
  #lineStarts: Uint32Array | undefined;

  /** `location` is the file's absolute path, or only a name for messages if `text` is from elsewhere. */
  constructor(
    readonly text: string,
    readonly location: string = '<text>',
  ) {}

  /** Whether the text can be read again from `location`. */
  get isFile(): boolean {
    return paths.isAbsolute(this.location);
  }

  /** Reads a file of at most 8 MiB, in the encoding that it marks or declares. Throws a ConfigurationError. */
  static fromFile(file: string | URL): ConfigurationSource {
    const location = toPath(file);
    try {
      const problems: Problem[] = [];
      const text = platform.read(location, (message, line) =>
        problems.push({ severity: 'warn', message, position: { file: location, line, column: 1 } }),
      );
      // An editor that saves in place empties the file first, and some formats would take that for a configuration.
      if (!/\S/.test(text)) throw new Error('it is empty');
      return Object.assign(new ConfigurationSource(text, location), { problems });
    } catch (error) {
      throw configurationError(`Cannot read ${location}: ${messageOf(error)}`);
    }
  }

  toString(): string {
    return this.location;
  }

  /** The line and column of an index into the text. */
  positionAt(offset: number): Position {
    const starts = (this.#lineStarts ??= lineStarts(this.text));
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = Math.ceil((low + high) / 2);
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return { file: this.location, line: low + 1, column: offset - starts[low]! + 1 };
  }
}

function lineStarts(text: string): Uint32Array {
  const starts = new Uint32Array(text.length + 1);
  let count = 1;
  for (const ending = /\r\n?|\n/g; ending.test(text);) starts[count++] = ending.lastIndex;
  return starts.slice(0, count);
}

/** The absolute path for a path or a file URL. */
export function toPath(file: string | URL): string {
  const text = String(file).trim();
  if (text.startsWith('file:')) return paths.fromUrl(text);
  if (/^[a-z][a-z0-9+.-]+:\/\//i.test(text))
    throw configurationError(
      `Cannot read a configuration from a ${text.split(':')[0]} URL: only local files are read.`,
    );
  // The working folder is the nearest thing to a class path.
  return absolutePath(text.replace(/^classpath:\/?/, ''));
}
