import { consoleAttributes, TARGETS } from '../../appenders/console.js';
import { guardParts } from '../../appenders/guard.js';
import { APPENDER_PARTS, type AppenderParts } from '../../appenders/options.js';
import type { Appender, Filter, Layout } from '../../event/contract.js';
import { Level } from '../../event/level.js';
import type { LogEvent } from '../../event/log-event.js';
import { writeToConsole } from '../console-appender.js';
import { joinHeaderFooter, type HeaderFooter } from '../../output/header-footer.js';
import { PatternLayout } from '../../pattern/pattern-layout.js';
import { readOptions, type Options } from '../../plugins/attributes.js';
import { markBuiltIn } from '../../runtime/built-in.js';

/** Calls the method of `console` that fits each event's level. */
export class ConsoleAppender implements Appender {
  static {
    markBuiltIn(this.prototype);
  }

  static readonly Target: typeof TARGETS = TARGETS;

  readonly name: string;
  readonly filter: Filter | undefined;
  readonly ignoreExceptions: boolean;
  readonly #layout: Layout;
  #headerFooter: HeaderFooter | undefined;

  constructor(options: Options<typeof consoleAttributes> & AppenderParts) {
    const values = readOptions('Console', consoleAttributes, options, APPENDER_PARTS);
    this.name = values.name;
    this.filter = options.filter;
    this.ignoreExceptions = values.ignoreExceptions;
    this.#layout = options.layout ?? PatternLayout.createDefaultLayout();
    guardParts(this, this.#layout.format);
  }

  start(): void {
    if (this.#headerFooter) return;
    this.#headerFooter = joinHeaderFooter(console, this.#layout);
    writeToConsole(Level.INFO, this.#headerFooter.header ?? '');
  }

  append(event: LogEvent): void {
    writeToConsole(event.level, this.#layout.format(event));
  }

  stop(): void {
    writeToConsole(Level.INFO, this.#headerFooter?.leave() ?? '');
    this.#headerFooter = undefined;
  }
}
