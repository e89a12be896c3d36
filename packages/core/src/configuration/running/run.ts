import { AppenderGroup, departureOf } from '../../appenders/lifecycle.js';
import type { References } from '../../appenders/references.js';
import type { Appender } from '../../event/contract.js';
import type { Problem } from '../../plugins/problem.js';
import { configuring } from '../../runtime/configuring.js';
import { status } from '../../status/status.js';
import { messageOf } from '../../value/fields.js';
import { layerOf, whenApplied } from './layers.js';

/** What the context that runs a configuration wants to hear. */
export interface Host {
  changed(): void;
  report(problem: Problem): void;
}

/** What a plugin of the kind `service` makes: something that runs for as long as its configuration does. */
export interface Service {
  /** In a reload, the new configuration's is started before the old one's is stopped. */
  start(): void;
  stop(): void;
}

/** A configuration, as its run knows it. */
interface Subject {
  readonly context: object | undefined;
  readonly references: References;
  readonly services: readonly Service[];
  readonly loggers: { forgetVacant(): void };
}

/** One run of a configuration in a context. It keeps running the appenders that the configuration refers to. */
export class Run {
  readonly appenders: AppenderGroup = new AppenderGroup();
  readonly host: Host;
  readonly #subject: Subject;
  readonly #folder: string;
  #isReconcileDue = false;
  #hasEnded = false;

  constructor(subject: Subject, host: Host, folder: string) {
    this.#subject = subject;
    this.host = host;
    this.#folder = folder;
    subject.references.unsettle();
    this.#tellServices('start');
  }

  /**
   * Makes a change, after starting what it `adds`. What it drops is stopped when the calling code has come to its end,
   * or starts another: moving an appender must not close it, and a loop must not pile up open files.
   */
  change(edit: () => void, adds: readonly Appender[] = []): void {
    // Inside a customizer nothing starts until the whole change is in, since starting can truncate a file.
    if (layerOf(this.#subject.context)) return edit();
    const added = adds.filter((appender) => !this.appenders.members.has(appender));
    // Counted meanwhile, in case one of them has the loggers updated as it starts.
    for (const appender of added) this.#subject.references.move(undefined, appender);
    for (const appender of added) this.appenders.add(appender);
    edit();
    for (const appender of added) this.#subject.references.move(appender, undefined);
    this.host.changed();
    if (added.length > 0) return this.reconcile();
    if (!this.#isReconcileDue) void Promise.resolve().then(() => this.reconcile());
    this.#isReconcileDue = true;
  }

  /** Starts and stops whatever it takes. */
  reconcile(): void {
    if (this.#hasEnded || layerOf(this.#subject.context)) return;
    this.#isReconcileDue = false;
    this.#subject.loggers.forgetVacant();
    configuring(this.#folder, () => this.#subject.references.settle(this.appenders));
  }

  end(): Promise<void> {
    this.#hasEnded = true;
    this.#tellServices('stop');
    return this.appenders.stop();
  }

  #tellServices(step: keyof Service): void {
    for (const service of this.#subject.services) {
      new Promise((done) => done(service[step]())).catch((error: unknown) =>
        status.error(`A service failed to ${step}: ${messageOf(error)}`),
      );
    }
  }
}

/** Has `remove` take away a reference to an appender for good. Resolves when that has stopped, if it was the last. */
export async function removeReference(
  context: object | undefined,
  appender: Appender,
  remove: () => void,
): Promise<void> {
  whenApplied(context, remove);
  // For a customizer it is done only when that has returned.
  if (layerOf(context)) await Promise.resolve();
  await departureOf(appender);
}
