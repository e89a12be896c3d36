import { Configuration } from '../../../configuration/configuration.js';
import { ConfigurationSource } from '../../../configuration/reading/source.js';
import { DEFAULT_CONSOLE, defaultConsole } from '../../../configuration/running/default-console.js';
import { LoggerConfig } from '../../../configuration/running/logger-config.js';
import { cloneNode, type ConfigNode } from '../../../plugins/node.js';
import type { Problem } from '../../../plugins/problem.js';
import type { Sent, SentLogger } from './handover.js';

/** The configuration of the thread that started this one: its nodes, with what code had changed by then. */
export class InheritedConfiguration extends Configuration {
  /** The names of the appenders that could not cross. */
  readonly missing: Set<string> = new Set();
  /** Whether the console has had to take the place of some. */
  hasStandIn: boolean = false;
  readonly #sent: Sent;

  constructor(sent: Sent) {
    const [first, ...rest] = sent.texts.map(({ text, location }) => new ConfigurationSource(text, location));
    super(undefined, first);
    this.sources.push(...rest);
    this.#sent = sent;
  }

  /** What is wrong here, and was not in the other thread. */
  get newErrors(): string[] {
    const errors = super.initialize().flatMap(({ severity, message }) => (severity === 'error' ? message : []));
    return errors.filter((message) => !this.#sent.errors.includes(message));
  }

  /** The other thread has reported its problems, and the new ones are reported together. */
  override initialize(): readonly Problem[] {
    super.initialize();
    return [];
  }

  protected override parse(): ConfigNode {
    return cloneNode(this.#sent.root);
  }

  protected override doConfigure(): void {
    super.doConfigure();
    const { appenders, loggers, taps } = this.#sent;
    const [kept, configured] = [new Set(appenders), new Set(loggers.map(({ name }) => name))];
    for (const name of this.getAppenders().keys()) if (!kept.has(name)) this.removeAppender(name);
    for (const name of this.getLoggers().keys()) if (!configured.has(name)) this.removeLogger(name);
    for (const name of taps) this.missing.add(name);
    // Ancestors first, since each logger asks whether those have somewhere to write.
    for (const logger of loggers.toSorted((a, b) => a.name.length - b.name.length)) this.#align(logger);
  }

  #align({ name, level, isAdditive, refs }: SentLogger): void {
    if (this.getLoggerConfig(name).name !== name) this.addLogger(name, new LoggerConfig({ name }));
    const logger = this.getLoggerConfig(name);
    if (logger.getExplicitLevel()?.name !== level) logger.setLevel(level);
    if (logger.isAdditive() !== isAdditive) logger.setAdditive(isAdditive);
    const own = logger.getAppenders();
    for (const each of own.keys()) if (!refs.some((ref) => ref.name === each)) logger.removeAppender(each);
    for (const ref of refs) {
      const appender = ref.name === DEFAULT_CONSOLE ? defaultConsole() : this.getAppender(ref.name);
      if (ref.isMade) logger.removeAppender(ref.name);
      if (ref.isMade || !appender) this.missing.add(ref.name);
      else if (!own.has(ref.name)) logger.addAppender(appender, ref.level);
    }
    const wasWritten = refs.length > 0 || (name === '' && this.#sent.taps.length > 0);
    if (!wasWritten || hasAppender(logger)) return;
    logger.addAppender(defaultConsole());
    this.hasStandIn = true;
  }
}

function hasAppender(logger: LoggerConfig | undefined): boolean {
  if (!logger) return false;
  return logger.getAppenderRefs().length > 0 || (logger.isAdditive() && hasAppender(logger.getParent()));
}
