import { Patches, watched, type Unhook } from '../statements/patches.js';
import { dialectOf } from '../statements/sql.js';
import { rowsOf, StatementLog, type HookOptions, type Outcome } from '../statements/statement-log.js';

/** A `Sequelize` instance, by shape. */
export interface SequelizeTarget {
  getDialect(): string;
  addHook(...args: never[]): unknown;
  removeHook(...args: never[]): unknown;
}

/** Logs the statements of a Sequelize instance, whatever its `logging` option says. */
export function logSequelize(sequelize: SequelizeTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('sequelize', options);
  const dialect = dialectOf(sequelize.getDialect());

  // `logging` hears of no failure, and a single query can replace it.
  function beforeQuery({ type }: { type?: string }, query: object): void {
    if (!log.isOn) return;
    Patches.on(query, (patches) =>
      patches.wrap(query, 'run', ([sql, values], call) => {
        const finish = log.begin({ sql: String(sql), values, dialect, inlines: true });
        // The driver's own error says more than "Validation error".
        const report = ({ error, rows }: Outcome): void =>
          finish({ error: (error as { original?: unknown } | undefined)?.original ?? error, rows });
        return watched(call, report, (result) =>
          type === 'SELECT' && Array.isArray(result) ? rowsOf(result) : undefined,
        );
      }),
    );
  }

  const hook = ['beforeQuery', beforeQuery] as never[];
  return Patches.on(sequelize, (patches) => {
    sequelize.addHook(...hook);
    patches.onRelease(sequelize, () => sequelize.removeHook(...hook));
  });
}
