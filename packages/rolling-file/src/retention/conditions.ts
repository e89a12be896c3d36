import { checkParts, clock, Lacking, synchronous, type Fill } from '@millrace/core/internal';
import { definePlugin, javaRegex, many, readOptions, safeName, wholeMatch, type Options } from '@millrace/core/spi';
import { javaGlob } from './glob.js';

/** A file that Delete is looking at. */
export interface Candidate {
  /** Relative to `basePath`, with `/` between folders. */
  readonly path: string;
  /** In bytes. */
  readonly size: number;
  /** When it was last written, in milliseconds since 1970. */
  readonly modified: number;
  /** @internal Whether its folder takes names that differ only in letter case for one. */
  ignoresCase?(): boolean;
}

type Test = (file: Candidate) => boolean;

/** Says which files Delete removes. */
export interface PathCondition {
  /** The test for one pass over the files, in their order. It may count as it goes. */
  begin(): Test;
}

interface Nested {
  /** Further conditions, which are asked only about the files that this one accepts. */
  readonly conditions?: readonly PathCondition[] | undefined;
}

/** A test that asks `conditions` in turn, and stops at the first that refuses. */
export function beginAll(conditions: readonly PathCondition[]): Test {
  const tests = conditions.map(begin);
  return (file) => tests.every((test) => test(file));
}

/** A promise would count as a yes, and delete everything. */
function begin(condition: PathCondition): Test {
  const test = condition.begin();
  return (file) => Boolean(synchronous(test(file)));
}

export function couldAccept(conditions: readonly PathCondition[], path: string): boolean {
  return conditions.every((condition) => (condition as Partial<NestingCondition>).fits?.(path) !== false);
}

function checkConditions(conditions: readonly PathCondition[]): readonly PathCondition[] {
  return checkParts('conditions', 'begin()', conditions);
}

class NestingCondition implements PathCondition {
  /** @internal What it was made from, so that two conditions can be compared. */
  readonly given: object;
  readonly #conditions: readonly PathCondition[];

  constructor(given: Nested, begin: () => Test) {
    this.given = given;
    this.#conditions = [{ begin }, ...checkConditions(given.conditions ?? [])];
  }

  begin(): Test {
    return beginAll(this.#conditions);
  }

  /** @internal Whether it could accept a file with this path. */
  fits(path: string): boolean {
    return couldAccept(this.#conditions, path);
  }
}

/** A value from an event matches just what it became in the file's name, or one tenant could delete another's files. */
const fill: Fill = (resolve) => resolve((value) => safeName(value).replace(/[^\w\x80-\uffff]/g, '\\$&'));

const nameAttributes = {
  glob: { type: 'string', fill, description: 'A glob for the path below basePath, such as */app-*.log.gz.' },
  regex: { type: 'regex', fill, description: 'A regular expression for that whole path.' },
} as const;

/** Accepts files by their path below `basePath`. */
export class IfFileName extends NestingCondition {
  readonly #fits: (file: Pick<Candidate, 'path' | 'ignoresCase'>) => boolean;

  constructor(options: Options<typeof nameAttributes> & Nested) {
    const { glob, regex } = readOptions('IfFileName', nameAttributes, options, ['conditions']);
    if (!glob && !regex) throw new RangeError('It needs a glob or a regex.');
    const read = (text: string): RegExp =>
      text.startsWith('regex:') ? javaRegex(text.slice('regex:'.length)) : javaGlob(text.replace(/^glob:/, ''));
    const given = glob ? read(glob) : regex!;
    const [exact, anyCase] = [wholeMatch(given), wholeMatch(new RegExp(given, `${given.flags.replace('i', '')}i`))];
    // As in Java on Windows, a regular expression may have backslashes between the folders.
    const separators = /\\\\|\\u\{5c\}/.test(given.source) ? ['/', '\\'] : ['/'];
    const fits = (file: Pick<Candidate, 'path' | 'ignoresCase'>): boolean =>
      separators.some((separator) => {
        const name = file.path.replaceAll('/', separator);
        return exact.test(name) || (anyCase.test(name) && file.ignoresCase?.() === true);
      });
    super(options, () => fits);
    this.#fits = fits;
  }

  /** @internal */
  override fits(path: string): boolean {
    return this.#fits({ path, ignoresCase: () => true }) && super.fits(path);
  }
}

const ageAttributes = {
  age: { type: 'duration', required: true, description: 'The least age, such as 30d or PT12H.' },
} as const;

/** Accepts files that were last written at least `age` ago. */
export class IfLastModified extends NestingCondition {
  constructor(options: Options<typeof ageAttributes> & Nested) {
    const { age } = readOptions('IfLastModified', ageAttributes, options, ['conditions']);
    super(options, () => (file) => clock() - Math.floor(file.modified) >= age);
  }
}

const countAttributes = {
  exceeds: { type: 'integer', required: true, description: 'How many files to keep.' },
} as const;

/** Accepts the files after the first `exceeds` that it is asked about. */
export class IfAccumulatedFileCount extends NestingCondition {
  constructor(options: Options<typeof countAttributes> & Nested) {
    const { exceeds } = readOptions('IfAccumulatedFileCount', countAttributes, options, ['conditions']);
    super(
      options,
      accumulating(exceeds, () => 1),
    );
  }
}

const sizeAttributes = { exceeds: { type: 'size', required: true, description: 'How many bytes to keep.' } } as const;

/** Accepts files once those that it has been asked about add up to more than `exceeds`. */
export class IfAccumulatedFileSize extends NestingCondition {
  constructor(options: Options<typeof sizeAttributes> & Nested) {
    const { exceeds } = readOptions('IfAccumulatedFileSize', sizeAttributes, options, ['conditions']);
    super(
      options,
      accumulating(exceeds, (file) => file.size),
    );
  }
}

function accumulating(limit: number, weigh: (file: Candidate) => number): () => Test {
  return () => {
    let total = 0;
    return (file) => (total += weigh(file)) > limit;
  };
}

/** Throws unless there is at least one, and each is a condition. */
export function required(conditions: readonly PathCondition[]): readonly PathCondition[] {
  if (checkConditions(conditions).length === 0) throw new Lacking('It needs at least one condition.');
  return conditions;
}

/** Accepts what all of its conditions accept. */
export class IfAll extends NestingCondition {
  constructor({ conditions }: { readonly conditions: readonly PathCondition[] }) {
    super({ conditions: required(conditions) }, () => () => true);
  }
}

/** Accepts what any of its conditions accepts. */
export class IfAny extends NestingCondition {
  constructor({ conditions }: { readonly conditions: readonly PathCondition[] }) {
    required(conditions);
    super({ of: conditions } as Nested, () => {
      const tests = conditions.map(begin);
      return (file) => tests.some((test) => test(file));
    });
  }
}

/** Accepts what its conditions, taken together, refuse. */
export class IfNot extends NestingCondition {
  constructor({ conditions }: { readonly conditions: readonly PathCondition[] }) {
    required(conditions);
    super({ of: conditions } as Nested, () => {
      const test = beginAll(conditions);
      return (file) => !test(file);
    });
  }
}

const condition = { kind: 'condition', children: { conditions: many<PathCondition>('condition') } } as const;

export const conditionPlugins = {
  IfFileName: definePlugin({
    ...condition,
    name: 'IfFileName',
    description: 'Accepts files by their path below basePath.',
    attributes: nameAttributes,
    create(options, scope): PathCondition {
      const start = /^\.{0,2}\//.exec(options.glob ?? '');
      if (start)
        scope.report('warn', `This glob matches nothing: no path below basePath starts with "${start[0]}".`, 'glob');
      if (/(?<!\\)(?:\\\\)*\\[a-z\d]/i.test(options.glob?.replace(/^regex:.*/s, '') ?? ''))
        scope.report(
          'warn',
          'In a glob, a single backslash only escapes what follows. Write / between folders.',
          'glob',
        );
      return new IfFileName(options);
    },
  }),
  IfLastModified: definePlugin({
    ...condition,
    name: 'IfLastModified',
    description: 'Accepts files that were last written long enough ago.',
    attributes: ageAttributes,
    create: (options): PathCondition => new IfLastModified(options),
  }),
  IfAccumulatedFileCount: definePlugin({
    ...condition,
    name: 'IfAccumulatedFileCount',
    description: 'Accepts the files after the first few that it is asked about.',
    attributes: countAttributes,
    create: (options): PathCondition => new IfAccumulatedFileCount(options),
  }),
  IfAccumulatedFileSize: definePlugin({
    ...condition,
    name: 'IfAccumulatedFileSize',
    description: 'Accepts files once those that it has been asked about add up to a size.',
    attributes: sizeAttributes,
    create: (options): PathCondition => new IfAccumulatedFileSize(options),
  }),
  IfAll: definePlugin({
    ...condition,
    name: 'IfAll',
    description: 'Accepts what all of its conditions accept.',
    attributes: {},
    create: (options): PathCondition => new IfAll(options),
  }),
  IfAny: definePlugin({
    ...condition,
    name: 'IfAny',
    description: 'Accepts what any of its conditions accepts.',
    attributes: {},
    create: (options): PathCondition => new IfAny(options),
  }),
  IfNot: definePlugin({
    ...condition,
    name: 'IfNot',
    description: 'Accepts what its condition refuses.',
    attributes: {},
    create: (options): PathCondition => new IfNot(options),
  }),
};
