import type { Appender, LoggerContext } from '@millrace/core';
import { statIfAny } from '@millrace/core/internal';
import { messageOf, runningAppenders } from '@millrace/core/spi';
import type { Rolled } from '../protocol/documents.js';
import { logChange } from './overrides.js';

/** A RollingFile, by shape. */
interface Rolling extends Appender {
  readonly fileName: string | undefined;
  readonly filePattern: string;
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
  /** The files that have nothing in them but the lines that tell of their roll, each as it was after those. */
  #untouched = new Map<string, string | undefined>();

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
    for (const [file, appender] of own) this.#underWay.set(file, this.#rollOne(appender, file));
    const rolled = await Promise.all([...chosen.keys()].map((file) => this.#underWay.get(file)!));
    const unused = all.filter((appender) => this.#hasNothing(appender));
    for (const { appender, file, error, isEmpty } of rolled) {
      if (!own.some(([each]) => each === file)) continue;
      this.#underWay.delete(file);
      if (!isEmpty)
        logChange(this.#context, `The appender "${appender}" was ${error ? 'asked to roll' : 'rolled'} by ${by}.`);
    }
    this.#untouched = new Map(unused.map((appender) => [fileOf(appender)!, stateOf(appender)]));
    return rolled;
  }

  async #rollOne(appender: Rolling, file: string): Promise<Rolled> {
    const outcome = { appender: appender.name, file };
    try {
      if (this.#isUntouched(appender)) return { ...outcome, isEmpty: true };
      await appender.rollover();
      return appender.wasEmpty ? { ...outcome, isEmpty: true } : outcome;
    } catch (error) {
      return { ...outcome, error: messageOf(error) };
    }
  }

  #hasNothing(appender: Rolling): boolean {
    return stateOf(appender)?.endsWith(' 0') === true || this.#isUntouched(appender);
  }

  #isUntouched(appender: Rolling): boolean {
    const state = this.#untouched.get(fileOf(appender)!);
    return state !== undefined && state === stateOf(appender);
  }
}

/** Which file is live, and its size. */
function stateOf(appender: Rolling): string | undefined {
  try {
    void appender.flush?.();
    const stats = appender.fileName === undefined ? undefined : statIfAny(appender.fileName);
    return stats && `${stats.ino} ${stats.size}`;
  } catch {
    return undefined;
  }
}
