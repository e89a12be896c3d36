import { knownZoneId, path, usablePath, workingFolder } from '@millrace/core/internal';
import { codeScope, DateFormat, parsePattern, safeName, type Lookups, type Padding } from '@millrace/core/spi';
import { canCompress, compressionSuffix } from '../compression/formats.js';
import type { Series } from './series.js';

/** NUL can be in no path, so it marks the places for the index. */
export const PLACE: string = '\0';

/** A compiled `filePattern`: text with `%d`, `%i`, lookups and perhaps a compression suffix. */
export class FilePattern {
  /** The last `%d`, which sets the unit and the zone of time-based rolls. */
  readonly date: DateFormat | undefined;
  readonly zoneId: string | undefined;
  readonly hasIndex: boolean;
  /** Whether its names change with time. */
  readonly isDated: boolean;
  /** A compression suffix that cannot be written, and is left off. */
  readonly unsupportedSuffix: string | undefined;
  readonly #suffix: string;
  readonly #parts: (string | DateFormat | Padding)[] = [];
  readonly #lookups: Lookups;
  readonly #base = workingFolder();

  /** Throws if a date pattern is not valid. A zone that is not known is reported. */
  constructor(pattern: string, lookups: Lookups, report: (message: string) => void) {
    const suffix = compressionSuffix(pattern);
    this.#suffix = canCompress(suffix) ? suffix : '';
    this.unsupportedSuffix = suffix === this.#suffix ? undefined : suffix;
    this.#lookups = lookups;
    for (const token of parsePattern(pattern.slice(0, pattern.length - suffix.length))) {
      if (typeof token === 'string') {
        this.#parts.push(token);
        continue;
      }
      const [, name = '', rest = ''] = /^(date|d|index|i)?(.*)/.exec(token.word)!;
      if (name.startsWith('d')) {
        this.zoneId = knownZoneId(token.options[1], report);
        this.#parts.push((this.date = new DateFormat(token.options[0] || 'yyyy-MM-dd', this.zoneId)), rest);
      } else {
        this.#parts.push(...(name ? [token.padding, rest] : [token.source]));
      }
    }
    this.hasIndex = this.#parts.some(isIndex);
    this.isDated = this.date !== undefined || /\$\{date:/i.test(pattern);
  }

  /** The names for the period of `time`. */
  seriesAt(time: number): Series {
    return {
      pieces: usablePath(this.spell(time)).split(PLACE),
      paddings: this.#parts.filter(isIndex).map(({ min, fill, alignLeft }) => ({ min, fill, alignLeft })),
      suffix: this.#suffix,
    };
  }

  /** The absolute path for `time`, with PLACE for the index, and each date as `show` returns it. */
  spell(time: number, show: (date: string) => string = (date) => date): string {
    const resolved = (text: string): string => this.#lookups.resolveOrKeep(text, { time, escape: safeName });
    const texts = this.#parts.map((part) => {
      if (typeof part !== 'string') return isIndex(part) ? PLACE : show(part.format(time));
      return resolved(part.replace(/(?<!\$)\$\{date:[^${}]*\}/gi, (lookup) => show(resolved(lookup))));
    });
    // A counter goes before the extension, if the pattern ends in one.
    if (!this.hasIndex)
      texts.push(
        (typeof this.#parts.at(-1) === 'string' ? texts.pop()! : '').replace(/(?:\.[a-z][a-z0-9]*)?$/i, `${PLACE}$&`),
      );
    return path.resolve(this.#base, texts.join(''));
  }
}

/** A path that code gave beside a file pattern. Its lookups are resolved too, so that both mean the same folder. */
export function resolvedInCode(file: string): string {
  const missing = (lookup: string): void =>
    codeScope.report('warn', `${lookup} has no value, and stays in the path as it is.`);
  return codeScope.lookups.resolve(file, { missing });
}

function isIndex(part: string | DateFormat | Padding): part is Padding {
  return typeof part === 'object' && 'fill' in part;
}
