import { consoleAttributes, TARGETS } from '../../../appenders/console.js';
import type { Appender, Filter, Layout } from '../../../event/contract.js';
import { Level } from '../../../event/level.js';
import type { LogEvent } from '../../../event/log-event.js';
import { isTerminal, onExit } from '#host';
import { writeToConsole } from '../../console-appender.js';
import { lineWriter, type Write } from '../../../output/line-writer.js';
import { joinHeaderFooter, type HeaderFooter } from '../../../output/header-footer.js';
import { standardOutput, type StandardOutput } from '../output/standard-output.js';
import { PatternLayout } from '../../../pattern/pattern-layout.js';
import { readOptions, type Options } from '../../../plugins/attributes.js';
import { suitedTo } from '../../../pretty/pretty-layout.js';
import { markBuiltIn } from '../../../runtime/built-in.js';
import { encoderFor, type Encoder } from '../../../text/charset.js';
import { guardParts } from '../../../appenders/guard.js';
import { APPENDER_PARTS, type AppenderParts } from '../../../appenders/options.js';
import { provideHealth } from '../../../appenders/running.js';

/** Writes to stdout or stderr. On a full pipe it waits for the reader, and loses nothing. */
export class ConsoleAppender implements Appender {
  static {
    markBuiltIn(this.prototype);
  }

  /** The values of `target`. */
  static readonly Target: typeof TARGETS = TARGETS;

  readonly name: string;
  readonly filter: Filter | undefined;
  readonly ignoreExceptions: boolean;
  readonly #layout: Layout;
  readonly #encoder: Encoder;
  readonly #write: Write;
  readonly #output: StandardOutput;
  readonly #follows: boolean;
  readonly #callsConsole: boolean;
  readonly #isDirect: boolean;
  #endDirect: (() => void) | undefined;
  readonly #immediateFlush: boolean;
  #headerFooter: HeaderFooter | undefined;
  #cancelExit: (() => void) | undefined;

  constructor(options: Options<typeof consoleAttributes> & AppenderParts) {
    const values = readOptions('Console', consoleAttributes, options, APPENDER_PARTS);
    this.name = values.name;
    this.filter = options.filter;
    const descriptor = values.target === 'SYSTEM_ERR' ? 2 : 1;
    this.#callsConsole = values.target === 'CONSOLE';
    this.#layout = suitedTo(options.layout ?? PatternLayout.createDefaultLayout(), () => isTerminal(descriptor));
    guardParts(this, this.#layout.format);
    this.#encoder = encoderFor(this.#layout.charset);
    this.#write = lineWriter(this.#layout);
    this.#output = standardOutput(descriptor);
    this.#follows = values.follow || this.#callsConsole;
    this.#isDirect = values.direct && !this.#follows;
    this.#immediateFlush = values.immediateFlush;
    this.ignoreExceptions = values.ignoreExceptions;
    provideHealth(this, () => this.#output.health);
  }

  start(): void {
    if (this.#cancelExit) return;
    this.#cancelExit = onExit(() => this.stop());
    if (this.#isDirect) this.#endDirect = this.#output.beDirect();
    this.#headerFooter = joinHeaderFooter(this.#output, this.#layout);
    this.#writeNow(this.#headerFooter.header);
  }

  append(event: LogEvent): void {
    const mayWait = event.batched || !this.#immediateFlush;
    if (this.#follows) this.#writeNow(this.#layout.format(event), event.level);
    else if (this.ignoreExceptions) this.#output.write(this.#write, event, mayWait);
    else this.#output.writeOrThrow(this.#write, event, mayWait);
  }

  flush(): void {
    this.#output.flush();
  }

  stop(): void {
    if (!this.#cancelExit) return;
    this.#cancelExit();
    this.#cancelExit = undefined;
    this.#writeNow(this.#headerFooter!.leave());
    this.flush();
    this.#endDirect?.();
  }

  #writeNow(text: string | undefined, level: Level = Level.INFO): void {
    if (!text) return;
    if (this.#callsConsole) writeToConsole(level, text);
    else if (this.#follows) this.#output.writeToStream(this.#encoder(text));
    else this.#output.writeBytes(this.#encoder(text));
  }
}
