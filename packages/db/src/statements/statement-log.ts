import { AsyncResource } from 'node:async_hooks';
import { getMarker, Level, type Logger } from '@millrace/core';
import { cut, elapsed, messageOf, oneLine, readOptions, status, toLogger, type Options } from '@millrace/core/spi';
import { withoutValues } from './errors.js';
import { showSql, type Dialect, type Hiding } from './sql.js';

const SQL = getMarker('SQL');

const attributes = {
  slowMs: { type: 'number', default: 1000, description: 'A statement that takes this long is logged at WARN.' },
  parameters: { type: 'boolean', default: false, description: 'Show values.' },
  maxLength: { type: 'integer', default: 2000, description: 'A longer statement is cut.' },
} as const;

/** The options of every hook. */
export interface HookOptions extends Options<typeof attributes> {
  /** The logger, or its name; `db.` and the library's name if left out. */
  readonly logger?: Logger | string | undefined;
}

/** A statement, as a library gives it. */
export interface Statement {
  readonly sql: string;
  readonly values?: unknown;
  readonly dialect: Dialect;
  /** Whether the library writes values into the SQL, so that numbers are hidden as well as strings. */
  readonly inlines?: boolean;
}

/** How a statement ended. Whatever is not known is left out. */
export interface Outcome {
  readonly error?: unknown;
  readonly rows?: number | undefined;
  readonly durationMs?: number | undefined;
}

/** Ends a statement. Only the first call counts. `statement` replaces one that was not fully known at its start. */
export type Finish = (outcome: Outcome, statement?: Statement) => void;

/** What every hook shares: levels, fields, hiding and context. Nothing here throws into a driver. */
export class StatementLog {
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

  /** Notes the time and the caller's context, for a statement that ends later and perhaps in another's. */
  begin(begun: Statement): Finish {
    const start = elapsed();
    let caller: AsyncResource | undefined = new AsyncResource('millrace.statement');
    return (outcome, statement = begun) => {
      caller?.runInAsyncScope(() => this.record(statement, { durationMs: elapsed() - start, ...outcome }));
      caller = undefined;
    };
  }

  record({ sql, values, dialect, inlines }: Statement, { error, rows, durationMs }: Outcome = {}): void {
    const level = error
      ? Level.ERROR
      : durationMs !== undefined && durationMs >= this.#slowMs
        ? Level.WARN
        : Level.DEBUG;
    if (!this.#logger.isEnabled(level, SQL)) return;
    try {
      const hiding: Hiding = this.#showsValues ? 'nothing' : inlines ? 'literals' : 'strings';
      const text = showSql(String(sql), dialect, hiding, this.#maxLength);
      const fields = {
        ...(durationMs !== undefined && { durationMs: Math.round(durationMs * 100) / 100 }),
        ...(rows !== undefined && { rows }),
        ...(this.#showsValues && values !== undefined && { parameters: values }),
      };
      const failure = !error ? [] : [this.#showsValues ? error : withoutValues(error, text, values)];
      this.#logger.log(level, SQL, fields, '{}', text, ...failure);
    } catch (trouble) {
      status.error(`Cannot log a statement for "${this.#logger.name}": ${messageOf(trouble)}`);
    }
  }

  /** A message from the server or the library. `severity` is a word such as NOTICE or WARNING. */
  notice(severity: unknown, message: unknown): void {
    const level = /^warn/i.test(String(severity))
      ? Level.WARN
      : /^(?:debug|log)/i.test(String(severity))
        ? Level.DEBUG
        : Level.INFO;
    this.#logger.log(level, SQL, oneLine(cut(String(message), this.#maxLength)));
  }

  /** A failure of a connection or a pool. The error itself is never logged, since it may hold the client and its password. */
  connectionError(error: unknown): void {
    if (this.isOn) this.#logger.error(SQL, 'Connection failed', withoutValues(error, '', undefined));
  }
}

/** The number of rows in a driver's result, whichever way it is given. */
export function rowsOf(result: unknown): number | undefined {
  const { rowCount, affectedRows, changes } = Object(result) as Record<string, unknown>;
  const count = rowCount ?? affectedRows ?? changes ?? (Array.isArray(result) ? result.length : undefined);
  return typeof count === 'number' ? count : undefined;
}
