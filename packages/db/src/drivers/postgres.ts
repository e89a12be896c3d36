import { Patches, type Unhook } from '../statements/patches.js';
import { StatementLog, type Finish, type HookOptions, type Statement } from '../statements/statement-log.js';

/** The `sql` of postgres.js, by shape. */
export interface PostgresTarget {
  readonly options: { readonly database: string | null; readonly user?: unknown };
}

/** What its channels publish. */
interface Message {
  readonly database?: string;
  readonly user?: string | null;
  readonly query?: string | null;
  readonly parameters?: unknown;
  readonly count?: number | null;
  readonly error?: unknown;
  readonly notice?: { readonly severity?: string; readonly message?: string };
}

/** The channels are the whole process's, so a message goes to the first hook that it fits. */
const taken = new WeakSet<Message>();

/** Logs the statements and notices of postgres.js 4 or later, for the database and the user of `sql`. */
export function logPostgres(sql: PostgresTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('postgres', options);
  if (!sql?.options) throw new TypeError('This is not what the hook takes: it has no options.');
  const running = new WeakMap<Message, Finish>();
  const statementOf = ({ query, parameters }: Message): Statement => ({
    sql: query ?? '',
    values: parameters,
    dialect: 'postgres',
  });

  function take(message: Message): boolean {
    const fits = message.database === sql.options.database && (!message.user || message.user === sql.options.user);
    return fits && log.isOn && !taken.has(message) && Boolean(taken.add(message));
  }

  const listeners: Record<string, (message: Message) => unknown> = {
    'tracing:postgres:query:start': (message) => take(message) && running.set(message, log.begin(statementOf(message))),
    'tracing:postgres:query:asyncEnd': (message) =>
      running.get(message)?.({ error: message.error, rows: message.count ?? undefined }, statementOf(message)),
    'postgres:notice': (message) => take(message) && log.notice(message.notice?.severity, message.notice?.message),
  };

  return Patches.on(sql, (patches) => {
    const channels = process.getBuiltinModule('node:diagnostics_channel');
    for (const [name, listener] of Object.entries(listeners) as [string, (message: unknown) => void][]) {
      channels.subscribe(name, listener);
      patches.onRelease(sql, () => channels.unsubscribe(name, listener));
    }
  });
}
