import type { TailLine } from '@millrace/control/internal';

/** What a record says of its event. A part that its layout does not write is missing. */
export interface Entry {
  time?: number | undefined;
  level?: string | undefined;
  logger?: string | undefined;
  message?: string | undefined;
  pid?: number | undefined;
  marker?: string | undefined;
  fields?: TailLine['fields'];
  error?: string | undefined;
  /** The message and the fields as they stand in a text file, where there may be another way to read them. */
  written?: string | undefined;
}

export type IsWanted = (level: string | undefined) => boolean;

/**
 * Reads back what one layout writes. A record is the text of one event, with all its lines.
 *
 * The sieve relies on this: each run of letters and digits in an entry is either in its record, or in `implied`, or
 * comes of one of the spellings that `reading/sieve.ts` lists.
 */
export interface Format {
  /** The source of a regular expression for the start of a record, if a start can be told from any other line. */
  readonly start?: string | undefined;
  /** What comes between two records, if that is no line break. */
  readonly delimiter?: string | undefined;
  /** The words that an entry may have though its record does not, such as the key of `%X{key}`. */
  readonly implied: string;
  /** If its times lack the day or the year: after how many milliseconds they repeat. */
  readonly cycle?: number | undefined;
  /** Regular expressions, of which any record of a wanted level has one, in some letter case. */
  signsOf(isWanted: IsWanted): string[];
  /** Undefined if the record is not of this format. `previous` is the time of the record before. */
  read(record: string, previous: number): Entry | undefined;
}

/** Adds a field, which may be called `__proto__`. */
export function putField(entry: Entry, key: string, value: unknown): void {
  const fields = (entry.fields ??= {}) as Record<string, unknown>;
  if (key !== '__proto__') fields[key] = value;
  else Object.defineProperty(fields, key, { value, enumerable: true, configurable: true });
}
