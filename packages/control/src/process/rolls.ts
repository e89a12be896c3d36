import type { Appender, LoggerContext } from '@millrace/core';
import { fs, stat } from '@millrace/core/internal';
import { messageOf, runningAppenders } from '@millrace/core/spi';
import type { Rolled } from '../protocol/documents.js';
import { logChange } from './overrides.js';

/** The most bytes that the notes of rolls are taken to have. */
const MAX_NOTES = 64 * 1024;

/** A RollingFile, by shape. */
interface Rolling extends Appender {
  readonly fileName: string | undefined;
  readonly filePattern: string;
  readonly livePath?: string | undefined;
  readonly wasEmpty?: boolean;
  rollover(): Promise<void>;
}

function isRolling(appender: Appender): appender is Rolling {
  return 'filePattern' in appender && typeof (appender as Partial<Rolling>).rollover === 'function';
}

/** The file that an appender rolls, if it does. */
export function fileOf(appender: Appender): string | undefined {
  return isRolling(appender) ? (appender.fileName ?? appender.filePattern) : undefined;
}

/** The rolls that are asked for from outside. Each may push out an old archive, so none is made needlessly. */
export class Rolls {
  readonly #context: LoggerContext;
  readonly #underWay = new Map<string, Promise<Rolled>>();

  constructor(context: LoggerContext) {
    this.#context = context;
  }

  isUnderWay(file: string | undefined): boolean {
    return file !== undefined && this.#underWay.has(file);
  }

  /** Rolls each file once, and resolves when the archives are complete. A roll that is under way counts as this one. */
  async roll(names: readonly string[] | undefined, by: string): Promise<Rolled[]> {
    const all = [...runningAppenders().keys()].filter(isRolling);
    const chosen = new Map(
      all.filter(({ name }) => names?.includes(name) ?? true).map((each) => [fileOf(each)!, each]),
    );
    const own = [...chosen].filter(([file]) => !this.#underWay.has(file));
    for (const [file, appender] of own) this.#underWay.set(file, rollOne(appender, file));
    const rolled = await Promise.all([...chosen.keys()].map((file) => this.#underWay.get(file)!));
    for (const { appender, file, error, isEmpty } of rolled) {
      if (!own.some(([each]) => each === file)) continue;
      this.#underWay.delete(file);
      if (!isEmpty)
        logChange(this.#context, `The appender "${appender}" was ${error ? 'asked to roll' : 'rolled'} by ${by}.`);
    }
    return rolled;
  }
}

async function rollOne(appender: Rolling, file: string): Promise<Rolled> {
  const outcome = { appender: appender.name, file };
  try {
    if (hasOnlyNotesOfRolls(appender)) return { ...outcome, isEmpty: true };
    await appender.rollover();
    return appender.wasEmpty ? { ...outcome, isEmpty: true } : outcome;
  } catch (error) {
    return { ...outcome, error: messageOf(error) };
  }
}

/** A roll is logged, often into the new file, and by any of the processes that share it. That is no reason for another. */
function hasOnlyNotesOfRolls(appender: Rolling): boolean {
  const file = appender.livePath ?? appender.fileName;
  try {
    void appender.flush?.();
    const stats = stat(file!);
    if (!stats.isFile() || stats.size > MAX_NOTES) return false;
    const lines = fs
      .readFileSync(file!, 'utf8')
      .split('\n')
      .filter((line) => line.trim());
    return lines.length > 0 && lines.every((line) => /The appender .* was (?:rolled|asked to roll) by /.test(line));
  } catch {
    return false; // The roll itself says what is wrong.
  }
}
