import { knownZoneId, path } from '@millrace/core/internal';
import { codeScope, escapeRegex, parsePattern } from '@millrace/core/spi';
import { dateReader } from '../formats/date.js';
import { splitPath, type Segment } from './glob.js';

/** In a path, this stands for whatever a lookup may have given. No file has it, since it is for private use. */
export const WILDCARD: string = '\ue000';
const [DATE, INDEX, COUNTER] = ['\ue001', '\ue002', '\ue003'];
const PLACES = /[\ue000-\ue003]+/g;

/** An archive may have been written under an earlier configuration, so any of these may end its name. */
export const COMPRESSED: RegExp = /\.(?:gz|zip|br|zst|bz2|xz|deflate|pack200|lz4|lzma|7z|tgz)$/i;
const ANY_COMPRESSION = `(?:${COMPRESSED.source.slice(0, -1)})?`;

/** What a file's name says. */
export interface Name {
  /** The times that its date stands for. */
  readonly span: readonly [start: number, end: number] | undefined;
  readonly index: number;
  /** What stands for its wildcards. Each route has its own run of archives. */
  readonly route: string;
}

/** The names that a `fileName` or a `filePattern` gives. */
export interface Names {
  /** For people. */
  readonly shown: string;
  readonly segments: readonly Segment[];
  /** Undefined if it is not one of them. */
  read(file: string): Name | undefined;
}

/** Text in which each lookup that depends on the event or on the time is a wildcard. A date may have slashes in it. */
export function withWildcards(text: string): string {
  return text.replace(
    /\$+\{(ctx|map|marker|event|date):((?:[^{}]|\{[^{}]*\})*)\}/gi,
    (_, prefix: string, key: string) =>
      prefix.toLowerCase() === 'date' ? key.replace(/[^/]+/g, WILDCARD) || WILDCARD : WILDCARD,
  );
}

export function liveNames(fileName: string): Names {
  return namesOf(fileName, fileName, [], '');
}

/** A file that was rolled, and waits beside the live one because its archive's name is not free. */
export function parkedNames(fileName: string): Names {
  return liveNames(path.join(path.dirname(fileName), `.${path.basename(fileName)}.${INDEX}_${INDEX}.millrace`));
}

/** Archives, and the files that are yet to be compressed into them. */
export function archiveNames(filePattern: string): Names {
  const dates: (readonly string[])[] = [];
  // What is left for the time of a roll may be one of the configuration's properties.
  const resolved = codeScope.lookups.resolveOrKeep(withWildcards(filePattern), {}).replace(/\$\{[^}]*\}/g, WILDCARD);
  let [spelt, sample] = ['', ''];
  for (const token of parsePattern(resolved.replace(COMPRESSED, ''))) {
    const [, name, rest] = (typeof token !== 'string' && /^(date|d|index|i)(.*)/.exec(token.word)) || [];
    const text = typeof token === 'string' ? token : name ? (name.startsWith('d') ? DATE : INDEX) + rest : token.source;
    const isDate = typeof token !== 'string' && name?.startsWith('d');
    if (isDate) dates.push([token.options[0] || 'yyyy-MM-dd', ...token.options.slice(1)]);
    spelt += text;
    sample += isDate ? dates.at(-1)![0]!.replace(/[^/]+/g, DATE) + rest : text;
  }
  // Without %i, a name that is taken gets a counter before its extension.
  const counted = (text: string): string =>
    text.includes(INDEX) ? text : text.replace(/(?:\.[a-z][a-z0-9]*)?$/i, `${COUNTER}$&`);
  return namesOf(counted(spelt), counted(sample), dates, ANY_COMPRESSION);
}

/** `spelt` has one place for each date, and `sample` one for each name that a date is in. */
function namesOf(spelt: string, sample: string, dates: readonly (readonly string[])[], ending: string): Names {
  const zones = new Set(dates.map(([, zone]) => knownZoneId(zone, () => {})));
  const whole =
    dates.length > 0 && zones.size === 1
      ? dateReader(
          dates.map(([format]) => format!),
          [...zones][0],
        )
      : undefined;
  const places: string[] = [];
  const dateSources = dates.map(([format]) => dateReader([format!]).source);
  const source = escapeRegex(slashed(spelt)).replace(/[\ue000-\ue003]/g, (place) => {
    places.push(place);
    if (place === DATE) return `(${dateSources.shift()})`;
    return place === INDEX ? '( *\\d+ *)' : place === COUNTER ? '(?:\\.(\\d+))?' : '([^/]*?)';
  });
  const regex = new RegExp(`^${source}${ending}$`, 'i');
  const names = splitPath(sample);
  return {
    shown: sample.replaceAll(COUNTER, '').replace(PLACES, '*') + (ending && '*'),
    segments: names.map((name, at) => {
      const end = at === names.length - 1 ? ending : '';
      return name.search(PLACES) < 0 && !end ? name : new RegExp(`^${escapeRegex(name).replace(PLACES, '.*')}${end}$`);
    }),
    read(file) {
      const found = regex.exec(slashed(file));
      if (!found) return undefined;
      const at = (...wanted: string[]): string[] =>
        found.slice(1).filter((_, index) => wanted.includes(places[index]!));
      return {
        span: whole?.span(at(DATE).join('\0')),
        index: Number(at(INDEX, COUNTER)[0] ?? 0),
        route: at(WILDCARD).join('/'),
      };
    },
  };
}

function slashed(file: string): string {
  return file.replaceAll(path.sep, '/');
}
