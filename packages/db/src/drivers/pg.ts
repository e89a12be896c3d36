import { errorMonitor } from 'node:events';
import { aroundAcquire, Patches, reporting, watched, type Unhook } from '../statements/patches.js';
import { rowsOf, StatementLog, type Finish, type HookOptions } from '../statements/statement-log.js';

/** A `Pool` or a `Client` of pg, by shape. */
export interface PgTarget {
  query(...args: never[]): unknown;
  connect(...args: never[]): unknown;
}

/** What `query` may be given in place of text. */
interface QueryConfig {
  readonly text?: string;
  readonly name?: string;
  readonly values?: unknown;
  readonly callback?: unknown;
  readonly submit?: unknown;
  readonly cursor?: QueryConfig;
}

/** Logs the statements, notices and connection errors of a pg `Pool` or `Client`. */
export function logPg(target: PgTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('pg', options);
  return Patches.on(target, (patches) => {
    function hook(client: object): void {
      if (patches.has(client)) return;
      patches.wrap(client, 'query', (args, call) => (log.isOn ? query(log, args, call) : call()));
      patches.listen(client, 'notice', ({ severity, message }: Record<string, unknown>) =>
        log.notice(severity, message),
      );
      // A plain listener would keep an error from ending the process, as it does without the hook.
      patches.listen(client, errorMonitor, (error) => log.connectionError(error));
    }

    if ('totalCount' in target) {
      patches.listen(target, 'acquire', hook);
      patches.listen(target, 'remove', (client) => patches.release(client));
    } else {
      hook(target);
    }
    patches.wrap(target, 'connect', aroundAcquire(log));
  });
}

/** Several statements in one text give a list of results. */
function countRows(result: unknown): number | undefined {
  return rowsOf(Array.isArray(result) ? result.at(-1) : result);
}

function query(log: StatementLog, args: unknown[], call: () => unknown): unknown {
  const config = (typeof args[0] === 'string' ? { text: args[0] } : Object(args[0])) as QueryConfig;
  const { text, name, values } = config.cursor ?? config;
  const finish = log.begin({
    sql: text ?? name ?? '',
    values: Array.isArray(args[1]) ? args[1] : values,
    dialect: 'postgres',
  });
  const at = args.findLastIndex((arg) => typeof arg === 'function');
  if (typeof config.submit === 'function') watchSubmitted(config, finish);
  else if (at > 0) args[at] = reporting(args[at], finish, countRows);
  else if (config.callback)
    args[0] = Object.create(config, {
      callback: { value: reporting(config.callback, finish, countRows), writable: true },
    });
  else return watched(call, finish, countRows);
  return call();
}

/** The client tells a Query, a Cursor or a QueryStream of its end through these two. */
function watchSubmitted(submitted: object, finish: Finish): void {
  Patches.on(submitted, (patches) => {
    for (const name of ['handleError', 'handleReadyForQuery'].filter((method) => method in submitted)) {
      patches.wrap(submitted, name, ([error], call) => {
        finish(name === 'handleError' ? { error } : {});
        return call();
      });
    }
  });
}
