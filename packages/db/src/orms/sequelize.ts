import { has, refusal } from '../hooks/fit.js';
import { connecting, rowsOf, watched } from '../hooks/outcomes.js';
import { Site, type Unhook } from '../hooks/site.js';
import { dialectOf, sqlStatement } from '../statements/sql.js';
import { StatementLog, type HookOptions } from '../statements/statement-log.js';

/** A `Sequelize` instance, by shape. */
export interface SequelizeTarget {
  getDialect(): string;
  addHook(...args: never[]): unknown;
  removeHook(...args: never[]): unknown;
}

interface Sequelize extends SequelizeTarget {
  readonly dialect?: { readonly Query?: { readonly prototype: object } };
  readonly connectionManager?: object;
}

interface Query {
  readonly sequelize: object;
  readonly connection?: object;
  readonly options: { readonly type?: string };
}

const ownerOf = ({ sequelize }: Query): object => sequelize;

/** Logs the statements and connection errors of a Sequelize instance, whatever its `logging` option says. */
export function logSequelize(target: SequelizeTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('sequelize', options);
  const sequelize: Sequelize = Object(target);
  const queries = sequelize.dialect?.Query?.prototype;
  if (!has(queries, 'run') || !has(sequelize.connectionManager, 'getConnection'))
    throw refusal('logSequelize', 'an instance of Sequelize 5 or 6', target);
  const dialect = dialectOf(sequelize.getDialect());

  return Site.hook(sequelize, log, (site) => {
    site.wrap(sequelize.connectionManager!, 'getConnection', connecting);
    // `logging` hears of no failure, and a single query can replace it.
    site.wrapShared(queries!, 'run', ownerOf, (log, [sql, values], call, query) => {
      const finish = log.begin(sqlStatement(sql, values, dialect, true));
      const timed = log.turns.take(query.connection);
      return watched(
        call,
        // The driver's own error says more than "Validation error".
        ({ error, rows }) =>
          finish(timed({ error: (error as { original?: unknown } | undefined)?.original ?? error, rows })),
        (result) => (query.options.type === 'SELECT' && Array.isArray(result) ? rowsOf(result) : undefined),
      );
    });
  });
}
