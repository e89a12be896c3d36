import { errorMonitor, type EventEmitter } from 'node:events';
import { aroundAcquire, Patches, reporting, type Around, type Unhook } from '../statements/patches.js';
import { StatementLog, type HookOptions } from '../statements/statement-log.js';

/** A pool or a connection of mysql2 or `mysql2/promise`, by shape. */
export interface Mysql2Target {
  query(...args: never[]): unknown;
  execute(...args: never[]): unknown;
}

/** What `query` may be given in place of text: options, or a command that a pool has made. */
interface Command {
  readonly sql?: string;
  readonly values?: unknown;
  onResult?: unknown;
}

/** Logs the statements and connection errors of a mysql2 pool or connection. */
export function logMysql2(given: Mysql2Target, options?: HookOptions): Unhook {
  const log = new StatementLog('mysql2', options);
  // The promise API only wraps the one with callbacks.
  const { pool, connection } = given as { pool?: object; connection?: object };
  const target = pool ?? connection ?? given;

  return Patches.on(target, (patches) => {
    function hook(connection: object): void {
      if (patches.has(connection)) return;
      for (const name of ['query', 'execute']) patches.wrap(connection, name, aroundStatement(log));
      patches.wrap(
        connection,
        'prepare',
        aroundPrepare(log, () => patches.has(connection)),
      );
      patches.listen(connection, errorMonitor, (error) => log.connectionError(error));
      // A pool does not say when it drops a connection.
      const { stream } = connection as { stream?: EventEmitter };
      if (connection !== target) stream?.once('close', () => patches.release(connection));
    }

    if (!('getConnection' in target)) return hook(target);
    patches.wrap(target, 'getConnection', aroundAcquire(log));
    patches.listen(target, 'acquire', hook);
  });
}

function sqlOf(first: unknown): Command {
  return (typeof first === 'string' ? { sql: first } : Object(first)) as Command;
}

/** A prepared statement runs without its connection's methods, so it is hooked too. */
function aroundPrepare(log: StatementLog, isHooked: () => boolean): Around {
  return (args, call) => {
    const { sql = '' } = sqlOf(args[0]);
    const [, callback] = args;
    if (typeof callback !== 'function') return call();
    const around = aroundStatement(log, sql);
    const aroundExecute: Around = (values, execute, self) => (isHooked() ? around(values, execute, self) : execute());
    args[1] = (error: unknown, prepared: object): void => {
      if (error) log.record({ sql, dialect: 'mysql', inlines: true }, { error });
      else Patches.on(prepared, (patches) => patches.wrap(prepared, 'execute', aroundExecute));
      callback(error, prepared);
    };
    return call();
  };
}

/** `prepared` is the text of a prepared statement, whose arguments start with the values. */
function aroundStatement(log: StatementLog, prepared?: string): Around {
  return (args, call) => {
    if (!log.isOn) return call();
    const command = sqlOf(prepared ?? args[0]);
    const given = args[prepared ? 0 : 1];
    const values = typeof given === 'function' || given === undefined ? command.values : given;
    const finish = log.begin({ sql: command.sql ?? '', values, dialect: 'mysql', inlines: true });
    const at = args.findLastIndex((arg) => typeof arg === 'function');
    if (at >= 0) args[at] = reporting(args[at], finish);
    else if (command.onResult) command.onResult = reporting(command.onResult, finish);
    const running = call() as EventEmitter | undefined;
    if (at < 0 && !command.onResult)
      running?.once(errorMonitor, (error) => finish({ error })).once('end', () => finish({}));
    return running;
  };
}
