import type { Appender, Filter, RewritePolicy } from '../event/contract.js';
import type { LevelLike } from '../event/level.js';
import { loggerName, type Named } from '../event/logger-name.js';
import { Lookups } from '../lookups/lookups.js';
import {
  checkFilter,
  checkName,
  checkNamedAppender,
  hasMethod,
  isAsync,
  optionalFilter,
  wrongArgument,
} from '../plugins/arguments.js';
import type { ConfigNode } from '../plugins/node.js';
import type { Problem } from '../plugins/problem.js';
import { configuring, workingFolder } from '../runtime/configuring.js';
import { status } from '../status/status.js';
import { assembly, DEFAULT_SETTINGS, type Settings } from './assembling/assembly.js';
import { Content } from './running/content.js';
import { defaultConsole, LOG4J_PATTERN } from './running/default-console.js';
import { aside } from './running/layers.js';
import { loggerRef, type LoggerConfig } from './running/logger-config.js';
import { Run, type Host } from './running/run.js';
import { ConfigurationSource } from './reading/source.js';

/** A context, as far as a configuration knows it. */
export interface ConfigurationOwner {
  readonly name: string;
}

/**
 * Appenders and a tree of loggers. A subclass adds to what its file says in `setup` or `doConfigure`, both of which
 * run again at each reload. Nothing is opened until a context starts it; from then on, a change takes effect at once.
 */
export class Configuration {
  /** The files that it was read from, includes too. `monitorInterval` watches these. */
  protected readonly sources: ConfigurationSource[];
  readonly #content: Content;
  readonly #owner: ConfigurationOwner | undefined;
  readonly #folder = workingFolder();
  readonly #lookups: Lookups;
  readonly #problems: Problem[] = [];
  readonly #monitored: string[] = [];
  #settings = DEFAULT_SETTINGS;
  #rootNode: ConfigNode | undefined;
  #isInitialized = false;
  #lacksRoot = false;
  #withholds = false;
  #bytes = 0;
  #writtenPolicies: readonly RewritePolicy[] = [];

  constructor(context?: ConfigurationOwner, source?: ConfigurationSource) {
    const wrong = [context, source].find((given) => typeof given === 'string' || given instanceof URL);
    if (wrong) wrongArgument('A configuration takes a context and a ConfigurationSource.fromFile(path)', wrong);
    this.#owner = context;
    this.sources = source ? [source] : [];
    this.#lookups = new Lookups(source?.location);
    this.#content = new Content(this, this.#lookups);
  }

  /** Makes the nodes. A format overrides this, and throws a ConfigurationError if its text cannot be parsed. */
  protected parse(): ConfigNode {
    return { type: 'Configuration', attributes: {}, children: [] };
  }

  /** Runs before the nodes become plugins. Change `getRootNode()` here. */
  protected setup(): void {}

  /** Turns the nodes into appenders and loggers. Call `super.doConfigure()`, then add your own. */
  protected doConfigure(): void {
    const report = (problem: Problem): void =>
      this.#content.run ? this.#content.run.host.report(problem) : void this.#problems.push(problem);
    const contents = assembly.assemble?.(this.getRootNode(), this.#lookups, report) ?? {};
    const { settings = DEFAULT_SETTINGS, filter, policies = [], appenders = [], loggers = [] } = contents;
    this.#settings = settings;
    this.#monitored.push(...(contents.monitored ?? []));
    this.#content.services = contents.services ?? [];
    if (filter) this.addFilter(filter);
    for (const policy of policies) this.addRewritePolicy(policy);
    this.#writtenPolicies = policies;
    this.#withholds = contents.withholds ?? false;
    this.#bytes = contents.bytes ?? 0;
    for (const appender of appenders) this.addAppender(appender);
    for (const logger of loggers) this.addLogger(logger.name, logger);
    // A configuration that is made in code alone gets only the appenders that it is given.
    const isWritten = this.sources.length > 0 || this.getRootNode().children.length > 0;
    this.#lacksRoot = isWritten && !loggers.some(({ name }) => name === '');
    if (this.#lacksRoot) {
      this.#problems.push({
        severity: contents.lostRoot ? 'info' : 'warn',
        message: 'There is no Root logger, so ERROR and above go to the console.',
        position: this.getRootNode().position,
      });
      this.getRootLogger().setLevel('ERROR');
      this.getRootLogger().addAppender(defaultConsole(LOG4J_PATTERN));
    }
  }

  /** A new configuration of the same kind, for a reload. Override it if your constructor takes other arguments. */
  protected recreate(): Configuration {
    const [source] = this.sources;
    if (!source) return this;
    const Subclass = this.constructor as typeof Configuration;
    return new Subclass(this.#owner, source.isFile ? ConfigurationSource.fromFile(source.location) : source);
  }

  /** The tree of plain nodes that the file or the builder made. */
  getRootNode(): ConfigNode {
    return (this.#rootNode ??= this.parse());
  }

  getName(): string | undefined {
    return this.#settings.name;
  }

  /** Keeps an appender running under its name, in place of any other. A logger that has the other keeps that. */
  addAppender(appender: Appender): void {
    const { name } = checkNamedAppender(appender);
    this.#content.current.change(({ appenders }, layer) => appenders.set(layer, name, appender), { adds: [appender] });
  }

  getAppender(name: string): Appender | undefined {
    return this.#content.current.appenderNamed(name);
  }

  getAppenders(): Map<string, Appender> {
    const { current } = this.#content;
    return new Map(current.appenderNames().map((name) => [name, current.appenderNamed(name)!]));
  }

  /** Takes an appender off every logger, and stops it. */
  removeAppender(name: string): void {
    this.#content.current.removeAppender(checkName('removeAppender', name));
    this.reconcile();
  }

  /**
   * Sends the events of a logger and those below it to `appender`, in place of any of that name on that logger. Levels
   * and other appenders stay as they are. Disposing of the result, as `await using` does, removes and closes it.
   */
  addLoggerAppender(
    logger: string | Named,
    appender: Appender,
    level?: LevelLike | null,
    filter?: Filter | null,
  ): AsyncDisposable {
    const name = loggerName(logger, this.#content.context);
    const ref = loggerRef(appender, level, filter);
    return { [Symbol.asyncDispose]: this.#content.current.addLoggerAppender(name, ref) };
  }

  /** Adds a logger, in place of any of the same name. `''` is the root. */
  addLogger(name: string, logger: LoggerConfig): void {
    if (!hasMethod(logger, 'getAppenderRefs')) wrongArgument('addLogger takes a name, and then a LoggerConfig', logger);
    if (logger.name !== name) throw new RangeError(`The LoggerConfig "${logger.name}" cannot be added as "${name}".`);
    this.#content.current.addLogger(logger);
  }

  /** Removes a logger, whose events then follow its parent. The root cannot be removed. */
  removeLogger(name: string): void {
    if (checkName('removeLogger', name) === '') throw new RangeError('The root logger cannot be removed.');
    this.#content.current.change(({ loggers }, layer) => loggers.put(layer, name, undefined), {
      isHarmless: true,
    });
  }

  /** The configured loggers by name, the root as `''`. */
  getLoggers(): Map<string, LoggerConfig> {
    const { loggers } = this.#content.current;
    return new Map(loggers.names().map((name) => [name, loggers.named(name)]));
  }

  getRootLogger(): LoggerConfig {
    return this.#content.current.loggers.named('');
  }

  /** The LoggerConfig that a logger of this name follows: its own, or its nearest ancestor's. */
  getLoggerConfig(name: string): LoggerConfig {
    return this.#content.current.loggers.nearest(checkName('getLoggerConfig', name));
  }

  /** Adds a filter that sees every event before its level is checked, if those before it are neutral. */
  addFilter(filter: Filter): void {
    checkFilter(filter);
    this.#content.current.change(({ filters }, layer) => filters.add(layer, filter));
  }

  /** Removes a filter, or all those of what `getFilter` returned. */
  removeFilter(filter: Filter | undefined): void {
    const checked = optionalFilter(filter);
    this.#content.current.change(({ filters }, layer) => filters.remove(layer, checked), { isHarmless: true });
  }

  /** The configuration-wide filters as one. */
  getFilter(): Filter | undefined {
    return this.#content.current.filters.get();
  }

  /** Adds a policy that every event passes, after those before it, on its way to any appender or attached stream. */
  addRewritePolicy(policy: RewritePolicy): void {
    if (!hasMethod(policy, 'rewrite')) wrongArgument('A rewrite policy needs a rewrite(event)', policy);
    if (isAsync(policy.rewrite))
      throw new TypeError('A rewrite policy must not be async: an event cannot wait for it.');
    this.#content.current.change(({ policies }, layer) => policies.set(layer, {}, policy));
    this.#checkPolicies();
  }

  /** Reads the nodes and builds the plugins, once, without opening anything. Returns what was wrong. */
  initialize(): readonly Problem[];
  /** @internal `parts` are all the configurations to merge, in order, this one among them. */
  initialize(parts: readonly Configuration[]): readonly Problem[];
  initialize(parts: readonly Configuration[] = [this]): readonly Problem[] {
    if (!this.#isInitialized) aside(() => configuring(this.#folder, () => this.#build(parts)));
    return this.#problems;
  }

  /** @internal */
  get internals(): {
    settings: Settings;
    sources: ConfigurationSource[];
    /** Files that are watched though they were not read. */
    monitored?: string[];
    addsInCode: boolean;
    lacksRoot: boolean;
    /** Whether a rewrite policy or a mask is broken. */
    withholds?: boolean;
    bytes?: number;
    /** The policies that its nodes have made. */
    writtenPolicies?: readonly RewritePolicy[];
    /** Where its relative paths start. */
    folder?: string;
    /** A configuration of the first release has none. */
    content?: Content;
    recreate(): Configuration;
  } {
    const addsInCode = this.doConfigure !== Configuration.prototype.doConfigure;
    return {
      settings: this.#settings,
      sources: this.sources,
      monitored: this.#monitored,
      addsInCode,
      lacksRoot: this.#lacksRoot,
      withholds: this.#withholds,
      bytes: this.#bytes,
      writtenPolicies: this.#writtenPolicies,
      folder: this.#folder,
      content: this.#content,
      recreate: () => configuring(this.#folder, () => this.recreate()),
    };
  }

  /** @internal */
  start(host: Host): void {
    const content = this.#content;
    content.isOutdated = false;
    content.run ??= new Run(content, host, this.#folder);
    this.#checkPolicies();
    this.reconcile();
  }

  /** @internal Starts the appenders that were added, and stops those that nothing refers to any more. */
  reconcile(): void {
    this.#content.run?.reconcile();
  }

  /** @internal */
  async flush(): Promise<void> {
    this.reconcile();
    await this.#content.run?.appenders.flush();
  }

  /** @internal */
  async stop(isOutdated: boolean = false): Promise<void> {
    const { run } = this.#content;
    Object.assign(this.#content, { run: undefined, isOutdated });
    await run?.end();
  }

  /** A context of the first release does not say that it runs a configuration, and knows nothing of its policies. */
  #checkPolicies(): void {
    const { run, context, policies } = this.#content;
    if (run && !context && !policies.isVacant)
      status.error(
        'The rewrite policies of the configuration have no effect: an older copy of Millrace was loaded first. Import this one before it, or use a Rewrite appender.',
      );
  }

  #build(parts: readonly Configuration[]): void {
    for (const part of parts) part.setup();
    const [merged, ...later] = parts.map((part) => part.getRootNode());
    const found = parts
      .flatMap((part) => [...part.sources, part.getRootNode()])
      .flatMap(({ problems = [] }) => problems);
    for (const problem of found) this.#problems.push(problem);
    for (const node of later) assembly.merge!(merged!, node);
    this.#rootNode = Object.assign(merged!, { problems: found });
    for (const part of parts) if (part !== this) this.sources.push(...part.sources);
    this.doConfigure();
    this.#isInitialized = true;
  }
}
