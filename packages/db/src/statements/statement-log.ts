import { getMarker, Level, type Logger } from '@millrace/core';
import { cut, elapsed, messageOf, oneLine, readOptions, status, toLogger, type Options } from '@millrace/core/spi';
import { Caller } from './caller.js';
import { withoutKnown, withoutValues } from './errors.js';
import { bounded, boundedError } from './parameters.js';
import type { Outcome, Statement } from './statement.js';
import { Turns } from './turns.js';

const SQL = getMarker('SQL');

const attributes = {
  slowMs: { type: 'number', default: 1000, description: 'A statement that takes this long is logged at WARN.' },
  parameters: { type: 'boolean', default: false, description: 'Show values.' },
  maxLength: { type: 'integer', default: 2000, description: 'A longer statement is cut, and so are its parameters.' },
} as const;

/** The options of every hook. */
export interface HookOptions extends Options<typeof attributes> {
  /** The logger, or its name; `db.` and the library's name if left out. */
  readonly logger?: Logger | string | undefined;
}

/** Ends a statement. Only the first call counts. */
export type Finish = (outcome: Outcome) => void;

/** A statement under way. */
export interface Running {
  readonly statement: Statement;
  readonly caller: Caller;
}

/** The errors that have been logged. A library hands one to a statement, its connection and its pool in turn. */
const told = new WeakSet<object>();

/** What every hook shares: levels, fields, hiding and context. Nothing here throws into a driver. */
export class StatementLog {
  /** Each hook has its own, since two may see the same statement on one connection. */
  readonly turns = new Turns();
  readonly #logger: Logger;
  readonly #slowMs: number;
  readonly #showsValues: boolean;
  readonly #maxLength: number;

  constructor(library: string, options: HookOptions = {}) {
    const { slowMs, parameters, maxLength } = readOptions(`The ${library} hook`, attributes, options, ['logger']);
    this.#logger = toLogger(options.logger ?? `db.${library}`);
    this.#slowMs = slowMs;
    this.#showsValues = parameters;
    this.#maxLength = maxLength;
  }

  /** When not even a failure would be logged, a hook has nothing to do. */
  get isOn(): boolean {
    return this.#logger.isEnabled(Level.ERROR, SQL);
  }

  /**
   * Notes the time and the caller, for a statement that ends later and perhaps in another's context. The outcome's own
   * `durationMs` counts instead, if it has that key.
   */
  begin(statement: Statement, caller: Caller = Caller.now()): Finish {
    const start = elapsed();
    let isOver = false;
    return (outcome) => {
      if (isOver) return;
      isOver = true;
      const timed = { durationMs: elapsed() - start, ...outcome };
      if (this.#levelOf(timed)) caller.log(() => this.record(statement, timed));
    };
  }

  isSlow({ durationMs = -1, hasWaited }: Outcome): boolean {
    return durationMs >= this.#slowMs && !hasWaited;
  }

  /** Nothing, if the logger does not want it. */
  #levelOf(outcome: Outcome): Level | undefined {
    const level = outcome.error ? Level.ERROR : this.isSlow(outcome) ? Level.WARN : Level.DEBUG;
    return this.#logger.isEnabled(level, SQL) ? level : undefined;
  }

  record(statement: Statement, outcome: Outcome = {}): void {
    const { error, rows, durationMs } = outcome;
    const level = this.#levelOf(outcome);
    if (!level) return;
    this.#safely(() => {
      const showsValues = this.#showsValues && !statement.isSecret;
      const text = statement.text(showsValues, this.#maxLength);
      const fields = {
        ...(durationMs !== undefined && { durationMs: Math.round(durationMs * 100) / 100 }),
        ...(rows !== undefined && { rows }),
        ...(showsValues &&
          statement.values !== undefined && { parameters: bounded(statement.values, this.#maxLength) }),
      };
      if (!error) return this.#logger.log(level, SQL, fields, '{}', text);
      told.add(Object(error) as object);
      const failure = showsValues
        ? boundedError(error, this.#maxLength)
        : withoutValues(error, text, knownTo(statement), statement.scrub);
      this.#logger.log(level, SQL, fields, '{}', text, failure);
    });
  }

  /** A message from the server or the library. `severity` is a word such as NOTICE or WARNING. */
  notice(severity: unknown, message: unknown, during?: Running): void {
    const level = /^warn/i.test(String(severity))
      ? Level.WARN
      : /^(?:debug|log)/i.test(String(severity))
        ? Level.DEBUG
        : Level.INFO;
    if (!this.#logger.isEnabled(level, SQL)) return;
    this.#safely(() => {
      const known = during && !this.#showsValues ? knownTo(during.statement) : [];
      this.#logger.log(level, SQL, oneLine(cut(withoutKnown(String(message), known), this.#maxLength)));
    });
  }

  /** A notice that came on a connection: it belongs to the statement that runs there, or to nobody. */
  serverNotice({ severity, message }: { severity?: unknown; message?: unknown }, during: Running | undefined): void {
    (during?.caller ?? Caller.NOBODY).log(() => this.notice(severity, message, during));
  }

  /** A failure of a connection or a pool. The error itself is never logged, since it may hold the client and its password. */
  connectionError(error: unknown, caller: Caller): void {
    if (told.has(Object(error) as object)) return;
    told.add(Object(error) as object);
    this.#safely(() => caller.log(() => this.#logger.error(SQL, 'Connection failed', withoutValues(error, '', []))));
  }

  #safely(write: () => void): void {
    try {
      write();
    } catch (trouble) {
      status.error(`Cannot log a statement for "${this.#logger.name}": ${messageOf(trouble)}`);
    }
  }
}

function knownTo(statement: Statement): unknown {
  return [statement.values, statement.literals?.()];
}
