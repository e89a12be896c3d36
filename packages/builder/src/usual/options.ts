import type { Level, LevelLike } from '@millrace/core';

type StandardLevel = 'off' | 'fatal' | 'error' | 'warn' | 'info' | 'debug' | 'trace' | 'all';

export type AnyLevel = LevelLike | undefined;

/** A name that is written out must be a standard one. Text that is known only at run time is checked then. */
type CheckedLevel<Given> = Given extends string
  ? string extends Given
    ? Given
    : Lowercase<Given> extends StandardLevel | 'silent' | 'verbose' | 'silly' | ''
      ? Given
      : StandardLevel
  : Given extends Level | undefined
    ? Given
    : StandardLevel;

/** The same for other text, which must have this form. */
type Checked<Given, Form> = string extends Given ? Given : Given extends Form | '' ? Given : Form;

/** The `file` of `configure`. */
export interface FileOptions<Roll extends string = string, Size extends string = string, Age extends string = string> {
  /** The file that is written to. Its folders are made. */
  readonly path: string | URL;
  /** One JSON object for each event, which is the default, or one line of text. */
  readonly format?: 'json' | 'text' | undefined;
  /** When the file becomes a gzipped archive and a new one begins: `'hourly'`, `'daily'` or a cron schedule. */
  readonly roll?: 'hourly' | 'daily' | Checked<Roll, `${string} ${string}`> | undefined;
  /** It also rolls at this size, in bytes or as text such as `'100MB'`. */
  readonly maxSize?: number | Checked<Size, `${number}${string}`> | undefined;
  /** Which archives are kept: those below an age such as `'14d'`, or this number of the newest. All if left out. */
  readonly keep?: number | Checked<Age, `${number}${string}` | `P${string}`> | undefined;
}

/** The options of `configure` and `newConfigurationBuilder`. The type parameters only serve to find misspelt words. */
export interface ConfigureOptions<
  Root extends AnyLevel = string | Level | undefined,
  Levels extends Record<string, unknown> = Record<string, string | Level | undefined>,
  Roll extends string = string,
  Size extends string = string,
  Age extends string = string,
> {
  /** The least severe level that is written. `undefined` or `''` is INFO. */
  readonly level?: StandardLevel | CheckedLevel<Root> | undefined;
  /** Other levels for some loggers and those below them, by name. */
  readonly levels?: { readonly [Name in keyof Levels]: StandardLevel | CheckedLevel<Levels[Name]> } | undefined;
  /** The keys or paths whose values are hidden, at any depth and in any letter case. */
  readonly redact?: readonly string[] | string | undefined;
  /** For each key, a function that is given that field's value and returns what is logged in its place. */
  readonly serializers?: Readonly<Record<string, (value: never) => unknown>> | undefined;
  /** How lines look on stdout, or `false` for none. `'pretty'` if left out. */
  readonly console?: 'pretty' | 'json' | false | undefined;
  /** A file to write to as well: its path, or its options. */
  readonly file?: string | URL | FileOptions<Roll, Size, Age> | false | undefined;
}
