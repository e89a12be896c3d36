import {
  absolutePath,
  checkFunction,
  clock,
  isSameName,
  realPath,
  troubleWithPath,
  usablePath,
  wrongArgument,
} from '@millrace/core/internal';
import type { PluginScope } from '@millrace/core/spi';
import { StateFolder } from '../coordination/state-folder.js';
import type { RolloverAction } from '../jobs/actor.js';
import { FilePattern, PLACE } from '../naming/file-pattern.js';
import { unlimited, type Numbering } from '../naming/numbering.js';
import { nameIn, rebase, type Series } from '../naming/series.js';
import { seriesBelow } from '../naming/shape.js';
import { CompositeTriggeringPolicy, type TriggeringPolicy } from '../policies/policy.js';
import type { DeleteAction } from '../retention/delete.js';
import { DefaultRolloverStrategy, DirectWriteRolloverStrategy, type RolloverStrategy } from './strategies.js';

/** Everything about how one appender rolls, checked against each other. */
export interface Plan {
  /** The absolute path of the live file; undefined when archives are written directly. */
  readonly fileName: string | undefined;
  /** What the writers of one log have in common: the live file, or else the pattern. */
  readonly key: string;
  readonly pattern: FilePattern;
  readonly scratchPattern: FilePattern | undefined;
  readonly policy: CompositeTriggeringPolicy;
  readonly strategy: RolloverStrategy;
  readonly numbering: Numbering;
  readonly actions: readonly DeleteAction[];
  /** What is done with each archive before retention: the strategy's other actions, then `onRollover`. */
  readonly customActions: readonly RolloverAction[];
  readonly onRollover: Given['onRollover'];
  /** The absolute `filePattern`. */
  readonly filePattern: string;
  /** The folder that holds all archives, as it is spelt and as it was when the plan was last `resolved`. */
  readonly root: { readonly spelt: string; readonly real: string };
}

interface Given {
  readonly fileName: string | undefined;
  readonly filePattern: string;
  readonly policy: TriggeringPolicy | undefined;
  readonly strategy: RolloverStrategy | undefined;
  readonly onRollover: RolloverAction['execute'] | undefined;
}

/** Settings that do not fit together are reported, and resolved so that no line is lost. */
export function makePlan(given: Given, { lookups, report }: Pick<PluginScope, 'lookups' | 'report'>): Plan {
  const fileName = given.fileName === undefined ? undefined : absolutePath(given.fileName);
  const isDirect = fileName === undefined;
  const filePattern = absolutePath(given.filePattern);
  const key = fileName ?? filePattern;
  const isLiveName = fileName !== undefined && isSameName(filePattern, fileName);
  if (isLiveName) report('warn', 'filePattern is the same as fileName, so ".%i" is added to it.', 'filePattern');
  const compile = (text: string): FilePattern =>
    new FilePattern(text, lookups, (message) => report('error', message, 'filePattern'));
  const pattern = compile(given.filePattern + (isLiveName ? '.%i' : ''));
  const strategy = given.strategy ?? (isDirect ? new DirectWriteRolloverStrategy() : new DefaultRolloverStrategy());
  const policy = new CompositeTriggeringPolicy({ policies: given.policy ? [given.policy] : [] });

  if (!strategy.numbering)
    wrongArgument('The strategy must be a DefaultRolloverStrategy or a DirectWriteRolloverStrategy', strategy);
  const { onRollover } = given;
  const customActions = [...(strategy.customActions ?? [])];
  if (onRollover !== undefined) {
    checkFunction('onRollover', onRollover);
    customActions.push({ execute: (archive) => onRollover(archive) });
  }

  const problem = policy.problemWith(pattern);
  if (problem) report('warn', problem, 'filePattern');
  if (isDirect !== strategy instanceof DirectWriteRolloverStrategy) {
    report(
      'error',
      isDirect ? 'DefaultRolloverStrategy needs a fileName.' : 'DirectWriteRolloverStrategy takes no fileName.',
      'fileName',
    );
  }
  if (pattern.unsupportedSuffix) {
    const remedy =
      pattern.unsupportedSuffix === '.zst' ? 'It needs Node 22.15 or later.' : 'Use .gz, .zip, .br or .zst.';
    report(
      'warn',
      `${pattern.unsupportedSuffix} cannot be written, so archives are kept uncompressed. ${remedy}`,
      'filePattern',
    );
  }
  for (const [attribute, file] of Object.entries({
    fileName,
    filePattern: pattern.spell(clock()).replaceAll(PLACE, pattern.hasIndex ? '1' : ''),
  })) {
    const trouble = file && troubleWithPath(file);
    if (trouble) report('warn', trouble, attribute);
  }

  const withoutIndex: Numbering = {
    order: pattern.isDated || isDirect ? 'nomax' : 'single',
    min: 0,
    max: Number.MAX_SAFE_INTEGER,
  };
  const numbering = pattern.hasIndex ? strategy.numbering : withoutIndex;
  if (customActions.length > 0 && (numbering.order === 'min' || numbering.order === 'single')) {
    report(
      'warn',
      'The next roll takes the name of an archive that an action may be using. Use %i with fileIndex="max" or "nomax".',
      'filePattern',
    );
  }
  if (strategy.limitName === 'max' && strategy.numbering.order === 'nomax' && strategy.actions.length > 0)
    report('info', 'max has no effect with fileIndex="nomax".');
  const root = usablePath(StateFolder.beside(filePattern).home);
  const scratch = strategy.tempCompressedFilePattern;
  const scratchPattern = scratch === undefined ? undefined : compile(scratch);
  return {
    fileName,
    key,
    pattern,
    scratchPattern,
    policy,
    strategy,
    numbering,
    actions: strategy.actions,
    customActions,
    onRollover,
    filePattern,
    root: { spelt: root, real: root },
  };
}

/** The plan for where its links lead now. A file keeps those archives though a link is pointed elsewhere. */
export function resolved(plan: Plan): Plan {
  return { ...plan, root: { ...plan.root, real: realPath(plan.root.spelt, plan.root.real) } };
}

/** The names of the archives for the period of `time`. */
export function seriesAt({ pattern, root }: Plan, time: number): Series {
  return seriesBelow(root, pattern, time);
}

/** When the first roll by time is due for a file begun at `since`. It is Infinity if there is none. */
export function endAfter({ policy, pattern }: Plan, since: number): number {
  return Math.min(...policy.periods({ since, started: since }, pattern).map(({ end }) => end));
}

/** What two appenders on one file should agree on. */
export function termsOf({ filePattern, root, policy, strategy, onRollover }: Plan): Record<string, unknown> {
  return { filePattern: rebase(filePattern, root.spelt, root.real), policy: policy.terms, strategy, onRollover };
}

/** The same plan, but one that deletes nothing. */
export function keepingAll(plan: Plan): Plan {
  return { ...plan, numbering: unlimited(plan.numbering), actions: [] };
}

/** Where `tempCompressedFilePattern` has the archive of `time` compressed. */
export function scratchPath({ scratchPattern, numbering }: Plan, time: number): string | undefined {
  return scratchPattern && nameIn(scratchPattern.seriesAt(time), scratchPattern.hasIndex ? numbering.min : 0);
}
