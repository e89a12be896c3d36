import { AppenderGroup } from '../appenders/lifecycle.js';
import type { Appender, Filter } from '../event/contract.js';
import { allOf } from '../filters/match.js';
import { Lookups } from '../lookups/lookups.js';
import type { ConfigNode } from '../plugins/node.js';
import type { Problem } from '../plugins/problem.js';
import { configuring, workingFolder } from '../runtime/configuring.js';
import { Assembler } from './assembler.js';
import { defaultConsole, LOG4J_PATTERN } from './default-console.js';
import { DEFAULT_SETTINGS, elementPlugins, type Contents, type Settings } from './elements.js';
import { isRecording, record, setEntry } from './journal.js';
import { LoggerConfig, type LoggerTree } from './logger-config.js';
import { mergeInto } from './merge.js';
import { ConfigurationSource } from './source.js';

/** A context, as far as a configuration knows it. */
export interface ConfigurationOwner {
  readonly name: string;
}

/** What the context that runs a configuration wants to hear. */
interface Host {
  changed(): void;
  report(problem: Problem): void;
}

/**
 * Appenders and a tree of loggers. A subclass adds to what its file says in `setup` or `doConfigure`, both of which
 * run again at each reload. Nothing is opened until a context starts it; from then on, a change takes effect at once.
 */
export class Configuration {
  /** The files that it was read from, includes too. `monitorInterval` watches these. */
  protected readonly sources: ConfigurationSource[];
  readonly #context: ConfigurationOwner | undefined;
  readonly #folder = workingFolder();
  readonly #appenders = new Map<string, Appender>();
  readonly #loggers = new Map<string, LoggerConfig>();
  readonly #running = new AppenderGroup();
  readonly #problems: Problem[] = [];
  readonly #tree: LoggerTree;
  #filters: readonly Filter[] = [];
  #settings = DEFAULT_SETTINGS;
  #rootNode: ConfigNode | undefined;
  #isInitialized = false;
  #lacksRoot = false;
  #host: Host | undefined;

  constructor(context?: ConfigurationOwner, source?: ConfigurationSource) {
    this.#context = context;
    this.sources = source ? [source] : [];
    this.#tree = {
      lookups: new Lookups(source?.location),
      parentOf: (name) => (name === '' ? undefined : this.getLoggerConfig(parentName(name))),
      changed: (added) => this.#changed(added),
    };
    const root = new LoggerConfig({ name: '' });
    root.tree = this.#tree;
    this.#loggers.set('', root);
  }

  /** Makes the nodes. A format overrides this, and throws a ConfigurationError if its text cannot be parsed. */
  protected parse(): ConfigNode {
    return { type: 'Configuration', attributes: {}, children: [] };
  }

  /** Runs before the nodes become plugins. Change `getRootNode()` here. */
  protected setup(): void {}

  /** Turns the nodes into appenders and loggers. Call `super.doConfigure()`, then add your own. */
  protected doConfigure(): void {
    const assembler = new Assembler((problem) =>
      this.#host ? this.#host.report(problem) : void this.#problems.push(problem),
    );
    const contents = assembler.build(this.getRootNode(), elementPlugins.Configuration, this.#tree.lookups) as
      Contents | undefined;
    const { settings = DEFAULT_SETTINGS, filter, appenders = [], loggers = [] } = contents ?? {};
    this.#settings = settings;
    if (filter) this.addFilter(filter);
    for (const appender of appenders) this.addAppender(appender);
    for (const logger of loggers) this.addLogger(logger.name, logger);
    // A configuration that is made in code alone gets only the appenders that it is given.
    const isWritten = this.sources.length > 0 || this.getRootNode().children.length > 0;
    this.#lacksRoot = isWritten && !loggers.some(({ name }) => name === '');
    if (this.#lacksRoot) {
      this.#problems.push({
        severity: 'warn',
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
    return new Subclass(this.#context, source.isFile ? ConfigurationSource.fromFile(source.location) : source);
  }

  /** The tree of plain nodes that the file or the builder made. */
  getRootNode(): ConfigNode {
    return (this.#rootNode ??= this.parse());
  }

  getName(): string | undefined {
    return this.#settings.name;
  }

  /** Adds an appender, in place of any of the same name. The configuration starts and stops it. */
  addAppender(appender: Appender): void {
    if (typeof appender?.append !== 'function') throw new TypeError('An appender needs an append(event) method.');
    setEntry(this.#appenders, appender.name, appender, (now) => this.#changed(now));
  }

  getAppender(name: string): Appender | undefined {
    return this.#appenders.get(name);
  }

  getAppenders(): Map<string, Appender> {
    return new Map(this.#appenders);
  }

  /** Takes an appender off every logger, and stops it. */
  removeAppender(name: string): void {
    for (const logger of this.#loggers.values()) logger.removeAppender(name);
    setEntry(this.#appenders, name, undefined, (now) => this.#changed(now));
    if (!isRecording()) this.reconcile();
  }

  /** Adds a logger, in place of any of the same name. `''` is the root. */
  addLogger(name: string, logger: LoggerConfig): void {
    if (logger.name !== name) throw new RangeError(`The LoggerConfig "${logger.name}" cannot be added as "${name}".`);
    this.#setLogger(name, logger);
  }

  /** Removes a logger, whose events then follow its parent. The root cannot be removed. */
  removeLogger(name: string): void {
    if (name === '') throw new RangeError('The root logger cannot be removed.');
    this.#setLogger(name, undefined);
  }

  /** The configured loggers by name, the root as `''`. */
  getLoggers(): Map<string, LoggerConfig> {
    return new Map(this.#loggers);
  }

  getRootLogger(): LoggerConfig {
    return this.#loggers.get('')!;
  }

  /** The LoggerConfig that a logger of this name follows: its own, or its nearest ancestor's. */
  getLoggerConfig(name: string): LoggerConfig {
    let nearest = name;
    while (!this.#loggers.has(nearest)) nearest = parentName(nearest);
    return this.#loggers.get(nearest)!;
  }

  /** Adds a filter that sees every event before its level is checked. */
  addFilter(filter: Filter): void {
    this.#filters = [...this.#filters, filter];
    record(() => this.removeFilter(filter));
    this.#changed();
  }

  removeFilter(filter: Filter): void {
    if (this.#filters.includes(filter)) record(() => this.addFilter(filter));
    this.#filters = this.#filters.filter((other) => other !== filter);
    this.#changed();
  }

  getFilter(): Filter | undefined {
    return allOf(...this.#filters);
  }

  /** Reads the nodes and builds the plugins, once, without opening anything. Returns what was wrong. */
  initialize(): readonly Problem[];
  /** @internal `parts` are all the configurations to merge, in order, this one among them. */
  initialize(parts: readonly Configuration[]): readonly Problem[];
  initialize(parts: readonly Configuration[] = [this]): readonly Problem[] {
    if (!this.#isInitialized) configuring(this.#folder, () => this.#build(parts));
    return this.#problems;
  }

  /** @internal */
  get internals(): {
    settings: Settings;
    sources: ConfigurationSource[];
    addsInCode: boolean;
    lacksRoot: boolean;
    recreate(): Configuration;
  } {
    const addsInCode = this.doConfigure !== Configuration.prototype.doConfigure;
    return {
      settings: this.#settings,
      sources: this.sources,
      addsInCode,
      lacksRoot: this.#lacksRoot,
      recreate: () => configuring(this.#folder, () => this.recreate()),
    };
  }

  /** @internal */
  start(host: Host): void {
    this.#host = host;
    this.reconcile();
  }

  /** @internal Starts the appenders that were added, and stops those that nothing refers to any more. */
  reconcile(): void {
    if (!this.#host) return;
    const inUse = this.#inUse();
    configuring(this.#folder, () => inUse.forEach((appender) => this.#running.add(appender)));
    for (const appender of this.#running.members) if (!inUse.has(appender)) void this.#running.remove(appender);
  }

  /** @internal */
  flush(): Promise<void> {
    return this.#running.flush();
  }

  /** @internal */
  stop(): Promise<void> {
    this.#host = undefined;
    return this.#running.stop();
  }

  #build(parts: readonly Configuration[]): void {
    for (const part of parts) part.setup();
    const [merged, ...later] = parts.map((part) => part.getRootNode());
    const found = parts
      .flatMap((part) => [...part.sources, part.getRootNode()])
      .flatMap(({ problems = [] }) => problems);
    for (const problem of found) this.#problems.push(problem);
    for (const node of later) mergeInto(merged!, node);
    this.#rootNode = Object.assign(merged!, { problems: found });
    for (const part of parts) if (part !== this) this.sources.push(...part.sources);
    this.doConfigure();
    this.#isInitialized = true;
  }

  #inUse(): Set<Appender> {
    const attached = [...this.#loggers.values()].flatMap((logger) =>
      logger.getAppenderRefs().map(({ appender }) => appender),
    );
    return new Set([...this.#appenders.values(), ...attached]);
  }

  #setLogger(name: string, logger: LoggerConfig | undefined): void {
    if (logger) logger.tree = this.#tree;
    setEntry(this.#loggers, name, logger, (now) => {
      for (const { appender } of now?.getAppenderRefs() ?? []) this.#changed(appender);
      this.#changed();
    });
  }

  #changed(added?: Appender): void {
    // Inside `customize` nothing starts until the whole change is in, since starting can truncate a file.
    if (added && this.#host && !isRecording()) this.#running.add(added);
    this.#host?.changed();
  }
}

function parentName(name: string): string {
  return name.slice(0, Math.max(name.lastIndexOf('.'), 0));
}
