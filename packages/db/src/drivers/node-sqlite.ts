import { has, refusal } from '../hooks/fit.js';
import { connecting } from '../hooks/outcomes.js';
import { Site, type Unhook } from '../hooks/site.js';
import { wrap } from '../hooks/wrap.js';
import { StatementLog, type HookOptions } from '../statements/statement-log.js';
import type { Statement } from '../statements/statement.js';
import { sqliteStatement, wrapDatabase, wrapStatements } from './sqlite.js';

/** A `DatabaseSync` of `node:sqlite`, by shape. */
export interface NodeSqliteTarget {
  prepare(sql: string): object;
  exec(sql: string): unknown;
}

interface Database extends NodeSqliteTarget {
  readonly isOpen?: boolean;
  createTagStore?(): object;
}

interface Sqlite {
  readonly DatabaseSync: new () => Database;
  readonly StatementSync: new () => object;
}

/** A statement does not know its database, so this is noted for every database from the first hook on. */
let owners: WeakMap<object, object> | undefined;
/** Takes the statements that are older than that. */
let heir: WeakRef<Database> | undefined;

const ownerOf = (statement: object): unknown => owners!.get(statement) ?? heir?.deref();

/** Logs the statements of a `DatabaseSync` of `node:sqlite`. */
export function logNodeSqlite(target: NodeSqliteTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('node-sqlite', options);
  // Loading the module prints a warning, so it is not loaded for what is plainly something else.
  const sqlite = has(target, 'createSession') && (process.getBuiltinModule('node:sqlite') as Sqlite | undefined);
  if (!sqlite || !(target instanceof sqlite.DatabaseSync))
    throw refusal('logNodeSqlite', 'a DatabaseSync of node:sqlite', target);
  owners ??= noteOwners(sqlite);
  const unhook = Site.hook(target, log, (site, database) => {
    wrapDatabase(site, database);
    const statements = sqlite.StatementSync.prototype as object;
    wrapStatements((name, logging) => site.wrapShared(statements, name, ownerOf, logging), statementOf);
    if (database.createTagStore) site.after(database, 'createTagStore', (store: object) => wrapTagStore(site, store));
    site.wrap(database, 'open', connecting);
  });
  if (!heir?.deref()?.isOpen) heir = new WeakRef(target);
  return () => {
    unhook();
    if (heir?.deref() === target) heir = undefined;
  };
}

function noteOwners({ DatabaseSync }: Sqlite): WeakMap<object, object> {
  const noted = new WeakMap<object, object>();
  wrap<object>(DatabaseSync.prototype as object, 'prepare', (_, call, database) => {
    const statement = call() as object;
    noted.set(statement, database);
    return statement;
  });
  return noted;
}

function statementOf(statement: object, args: unknown[]): Statement {
  try {
    return sqliteStatement((statement as { sourceSQL: string }).sourceSQL, args);
  } catch {
    // The database is closed, as the call itself will say.
    return sqliteStatement('', args);
  }
}

/** A tag store runs its statements without `StatementSync`, and each has a class of its own. */
function wrapTagStore(site: Site, store: object): void {
  wrapStatements(
    (name, logging) => site.wrapForGood(store, name, logging),
    (_, [strings, ...values]) => sqliteStatement(Array.isArray(strings) ? strings.join('?') : '', values),
  );
}
