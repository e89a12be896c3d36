import { flushIfShared, waitForLeaving } from '../appenders/lifecycle.js';
import type { Configuration, ConfigurationOwner } from '../configuration/configuration.js';
import { layerOf, whenApplied } from '../configuration/running/layers.js';
import type { RewritePolicy } from '../event/contract.js';
import { WITHHOLDING } from '../event/withheld.js';
import { isExiting, onExit } from '#host';
import { ConfigurationError, configurationError, describeProblem, problemsOf } from '../plugins/problem.js';
import { beside } from '../runtime/budget.js';
import { asOneChange } from '../runtime/reentrancy.js';
import { needStack } from '../runtime/stack.js';
import { withTimeout } from '../runtime/timeouts.js';
import { status } from '../status/status.js';
import { afterShutdown } from './after-shutdown.js';
import { Customizations, turn, type Customizer } from './customizations.js';
import type { ConfigurationInput } from './input.js';
import { addPolicies, endsBeforePolicy, isBase, KeptPolicies, policiesIn } from './kept-policies.js';
import { Listeners } from './listeners.js';
import { defaultConfiguration, fallbackConfiguration, filesHaveRedaction, hasOwnFactory } from './locate.js';
import { foundOrigin, givenOrigin, workers, type InForce, type Origin } from './origin.js';
import type { Loggers } from './loggers.js';
import { applySettings, monitor, reportProblem } from './settings.js';
import { applyVariables } from './variables.js';

const LAST_GOOD = 'The last good configuration stays.';
const POLICY_CUT_OFF =
  'It now ends before a rewrite policy, so the file is taken to be half written. If that was meant, make any other change too.';

/** A context, as far as its reloader knows it. */
interface Context extends ConfigurationOwner {
  flush(): Promise<void>;
}

/** What a context is to its thread. */
interface Role {
  /** Whether it is the application's, which worker threads follow. */
  isApplication(): boolean;
  /** Whether its `status` and `shutdownTimeout` are to be the thread's. */
  setsThread(): boolean;
  /** Tells the thread whether it has a running configuration. */
  setRunning(isRunning: boolean): void;
}

/** Has one context's loggers follow one configuration after another, each with the customizations on it. */
export class Reloader {
  readonly listeners: Listeners;
  readonly #context: Context;
  readonly #loggers: Loggers;
  readonly #role: Role;
  readonly #customizations: Customizations;
  /** Old configurations that are still compressing or draining. */
  readonly #stopping = new Set<Promise<void>>();
  #configuration: Configuration | undefined;
  readonly #kept = new KeptPolicies();
  #origin: Origin | undefined;
  /** The policies of the configuration that is being made, as far as they are known. */
  #coming: () => readonly RewritePolicy[] = () => [];
  #state: 'new' | 'running' | 'stopped' = 'new';
  /** Factories, subclasses and appenders run in these steps, and may call back. */
  #step: 'loading' | 'switching' | undefined;
  #switches = 0;
  #stopWatching: (() => void) | undefined;
  #cancelExit: (() => void) | undefined;

  constructor(context: Context, loggers: Loggers, role: Role) {
    this.#context = context;
    this.#loggers = loggers;
    this.#role = role;
    this.#customizations = new Customizations(context, (configuration) => {
      addPolicies(configuration, this.#kept.all);
      if (role.isApplication()) applyVariables(configuration);
    });
    this.listeners = new Listeners(context);
  }

  /** Has each worker thread that starts from now on get this configuration, which is made then if need be. */
  offerToWorkers(): void {
    workers.offer(() => this.#inForce());
  }

  get isRunning(): boolean {
    return this.#state === 'running';
  }

  get hasEnded(): boolean {
    return !this.isRunning && this.#switches > 0;
  }

  /** The configuration that events follow. */
  current(): Configuration {
    // Or a first event from a full stack would bring the default configuration for good.
    if (!this.#configuration) needStack();
    if (!this.#configuration && !this.#step && !this.#reload('The default configuration is used.') && !this.isRunning)
      this.#switch(fallbackConfiguration(), undefined, false);
    return (this.#configuration ??= this.#interim());
  }

  switchTo(input: ConfigurationInput): void {
    this.#refuseInMidChange('switch');
    const origin = givenOrigin(this.#context, input);
    const next = this.#load(origin);
    this.#origin = origin;
    if (next === this.#configuration && this.isRunning) return this.reconcile();
    this.#kept.releaseAll();
    this.#switch(next, origin.sourceOf(next), false);
  }

  /** The application asks for it. */
  reload(): void {
    this.#refuseInMidChange('reload');
    // It is being made again already.
    if (this.#step === 'loading') return;
    if (this.isRunning) return void this.#reload(LAST_GOOD, true);
    this.revive();
    this.current();
  }

  /** Lets a stopped context configure itself again at its next use. */
  revive(): void {
    if (this.#state !== 'stopped') return;
    this.#state = 'new';
    this.#configuration = undefined;
    this.#loggers.reset();
  }

  /** Has the appenders and the loggers follow what the layers say by now. */
  reconcile(): void {
    this.#change(() => {
      this.#configuration?.reconcile();
      this.#loggers.taps.reconcile();
    });
  }

  customize(customizer: Customizer, configuration: Configuration): () => void {
    this.#claim(configuration);
    return this.#change(() => {
      try {
        const { layer, remove } = this.#customizations.add(customizer, configuration);
        // What it adds starts while it is still a draft.
        this.reconcile();
        if (!layer.outer) layer.become('applied');
        return () => {
          whenApplied(this.#context, remove);
          this.reconcile();
        };
      } finally {
        this.reconcile();
      }
    });
  }

  flush(): Promise<unknown> {
    const { appenders } = this.#loggers.taps;
    return this.patiently(() =>
      Promise.all([this.#configuration?.flush(), appenders.flush(), waitForLeaving(this.#stopping)]),
    );
  }

  stop(): Promise<unknown> {
    if (layerOf(this.#context) && !isExiting()) this.#refuseInMidChange('stop');
    // An appender that cannot start may ask for it.
    if (this.#step === 'switching') return Promise.resolve().then(() => this.stop());
    const held = [
      ...(this.#configuration?.internals.content?.run?.appenders.members ?? []),
      ...this.#loggers.taps.appenders.members,
    ];
    return this.patiently(() => {
      const untapped = asOneChange(() => {
        if (this.isRunning) this.#end();
        return this.#loggers.taps.removeAll();
      });
      return Promise.all([...this.#stopping, untapped, ...held.map(flushIfShared)]);
    });
  }

  /** Runs `work` with this context's own `shutdownTimeout`. */
  patiently<T>(work: () => T): T {
    return this.isRunning ? withTimeout(this.#configuration!.internals.settings.shutdownTimeout, work) : work();
  }

  /** While the first configuration is being made, whatever is logged goes to the console. */
  #interim(): Configuration {
    const configuration = defaultConfiguration();
    addPolicies(configuration, new Set([...this.#coming(), ...this.#lastPolicies()]));
    return configuration;
  }

  #lastPolicies(): RewritePolicy[] {
    return [...new Set([...this.#kept.all, ...this.#customizations.policies])];
  }

  #findOrigin(): Origin {
    const found = foundOrigin(this.#context);
    return this.#role.isApplication() ? workers.inherit(this.#context, found) : found;
  }

  #inForce(): InForce {
    if (this.#state === 'new' && hasOwnFactory()) this.current();
    if (!this.isRunning) return { policies: this.#lastPolicies(), taps: [] };
    const configuration = this.#configuration!;
    // A worker misses nothing of one that only watches, as a tail does.
    const taps = this.#loggers.taps
      .list()
      .flatMap(({ ref: { appender } }) => ('onlyWatches' in appender ? [] : appender.name));
    return { configuration, source: this.#kept.source, policies: policiesIn(configuration, () => true), taps };
  }

  #load(origin: Origin): Configuration {
    this.#coming = () => (filesHaveRedaction(origin.files) ? [WITHHOLDING] : []);
    try {
      const next = this.#during('loading', () =>
        beside(this.#configuration?.internals.bytes ?? 0, () => {
          const made = origin.make(this.#configuration);
          made.initialize();
          return made;
        }),
      );
      const { content } = next.internals;
      if (content?.run && content.context !== this.#context)
        throw configurationError('This configuration is running in another context. Build one for each.');
      return next;
    } finally {
      if (this.#state === 'new' && !this.#step) {
        this.#configuration = undefined;
        this.#loggers.reset();
      }
    }
  }

  #reload(otherwise: string, isAsked: boolean = false): boolean {
    try {
      const origin = (this.#origin ??= this.#findOrigin());
      const next = this.#load(origin);
      const { mayBeCut, position } = next.getRootNode();
      if (mayBeCut && next.internals.lacksRoot && this.isRunning && !this.#configuration!.internals.lacksRoot) {
        throw configurationError('The root logger is gone, so the file is taken to be half written.', position);
      }
      if (mayBeCut && !isAsked && this.isRunning && endsBeforePolicy(next, this.#configuration!))
        throw configurationError(POLICY_CUT_OFF, position);
      if (next.internals.withholds && this.isRunning)
        throw new ConfigurationError(next.initialize().filter(({ severity }) => severity === 'error'));
      if (this.isRunning) this.#kept.keep(this.#configuration!);
      if (isAsked) this.#kept.releaseRunTime();
      this.#switch(next, origin.sourceOf(next), true);
      origin.started?.(next);
      return true;
    } catch (error) {
      for (const problem of problemsOf(error)) status.error(`${describeProblem(problem)}\n${otherwise}`);
      return false;
    }
  }

  /** The new configuration is customized and starts, the loggers switch, then the old one stops. */
  #switch(next: Configuration, source: string | undefined, isReload: boolean): void {
    this.#kept.release(source);
    this.#coming = () => policiesIn(next, isBase);
    const previous = this.isRunning ? this.#configuration : undefined;
    const earlier = this.#customizations.layers;
    if (this.#role.setsThread()) applySettings(next);
    if (this.#role.isApplication()) this.offerToWorkers();
    if (next !== previous) for (const problem of next.initialize()) reportProblem(next, problem);
    this.#during('switching', () => {
      // One that was made in code alone cannot be made again, so its layers are taken off instead.
      if (next === previous) {
        turn(earlier, 'withdrawn');
        next.internals.content?.dropRunTime();
      }
      this.#claim(next);
      this.#customizations.draftAll(next, (from, to) => this.#loggers.taps.carryOver(from, to));
      asOneChange(() => {
        next.start({ changed: () => this.#loggers.reset(), report: (problem) => reportProblem(next, problem) });
        this.#loggers.taps.reconcile();
        this.#configuration = next;
        this.#state = 'running';
        turn(earlier, 'withdrawn');
        turn(this.#customizations.layers, 'applied');
        this.reconcile();
        if (previous && previous !== next) this.patiently(() => this.#retire(previous, isReload));
      });
    });

    this.#cancelExit?.();
    this.#cancelExit = onExit(() => void this.#context.flush());
    this.#role.setRunning(true);
    this.#stopWatching?.();
    this.#stopWatching = monitor(next, this.#stopWatching !== undefined, () => void this.#reload(LAST_GOOD));
    const count = ++this.#switches;
    this.listeners.tell(next, () => this.isRunning && this.#switches === count);
    this.#kept.noteRenewed(this.#configuration!);
  }

  #claim({ internals }: Configuration): void {
    if (internals.content) internals.content.context = this.#context;
  }

  #end(): void {
    this.#kept.keep(this.#configuration!);
    this.#retire(this.#configuration!, false);
    turn(this.#customizations.layers, 'withdrawn');
    this.#configuration = afterShutdown();
    this.#origin = undefined;
    this.#state = 'stopped';
    this.#role.setRunning(false);
    this.#stopWatching?.();
    this.#cancelExit?.();
  }

  #retire(configuration: Configuration, isOutdated: boolean): void {
    const stopped = configuration.stop(isOutdated).then(() => void this.#stopping.delete(stopped));
    this.#stopping.add(stopped);
  }

  #during<T>(step: 'loading' | 'switching', work: () => T): T {
    const outer = this.#step;
    this.#step = step;
    try {
      return work();
    } finally {
      this.#step = outer;
    }
  }

  #change<T>(work: () => T): T {
    return this.patiently(() => asOneChange(work));
  }

  #refuseInMidChange(verb: string): void {
    if (layerOf(this.#context) || this.#step === 'switching')
      throw new Error(`A context cannot ${verb} from inside customize, nor while its appenders are starting.`);
  }
}
