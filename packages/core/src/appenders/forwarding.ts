import type { Appender, Filter } from '../event/contract.js';
import type { LogEvent } from '../event/log-event.js';
import { markBuiltIn } from '../runtime/built-in.js';
import { refsTo, type AppenderRef, type AppenderTarget } from './appender-ref.js';
import { AppenderGroup } from './lifecycle.js';

/** The options that an appender which feeds others has beside its attributes. */
export interface ForwardingParts {
  /** The appenders to write to. They are started and stopped with this one. */
  readonly appenders: readonly AppenderTarget[];
  readonly filter?: Filter | undefined;
}

/** An appender that feeds others, and keeps them running while it runs. */
export abstract class ForwardingAppender implements Appender {
  static {
    markBuiltIn(this.prototype);
  }

  readonly name: string;
  readonly filter: Filter | undefined;
  /** Where events go. */
  readonly refs: readonly AppenderRef[];
  readonly #running = new AppenderGroup();
  readonly ignoreExceptions: boolean;

  constructor(values: { name: string; ignoreExceptions: boolean }, parts: ForwardingParts) {
    this.name = values.name;
    this.filter = parts.filter;
    this.refs = refsTo(parts.appenders);
    this.ignoreExceptions = values.ignoreExceptions;
  }

  abstract append(event: LogEvent): void;

  /** Passes an event to every target. */
  protected forward(event: LogEvent): void {
    for (const ref of this.refs) {
      if (this.ignoreExceptions) ref.deliver(event);
      else ref.send(event);
    }
  }

  start(): void {
    for (const { appender } of this.refs) this.#running.add(appender);
  }

  flush(): Promise<void> {
    return this.#running.flush();
  }

  stop(): Promise<void> {
    return this.#running.stop();
  }
}
