import { status } from '@millrace/core/spi';
import { has, refusal } from '../hooks/fit.js';
import { connecting } from '../hooks/outcomes.js';
import { Site, type Unhook } from '../hooks/site.js';
import { Caller } from '../statements/caller.js';
import { mongoStatement } from '../statements/mongo-command.js';
import { StatementLog, type Finish, type HookOptions } from '../statements/statement-log.js';
import type { Outcome } from '../statements/statement.js';

/** A `MongoClient`, or a connection of Mongoose, by shape. */
export type MongoTarget = { db(...args: never[]): unknown } | { getClient(): unknown };

interface Client {
  monitorCommands: boolean;
  readonly topology?: object;
  /** While it connects. */
  readonly connectionLock?: Promise<unknown>;
}

interface Connection {
  getClient(): Client | undefined;
}

const UNMONITORED = 'the client has connected without { monitorCommands: true }.';

interface Failure {
  readonly name?: string;
  readonly message?: string;
  readonly errmsg?: string;
  readonly code?: unknown;
  readonly codeName?: unknown;
}

interface Reply {
  readonly n?: unknown;
  readonly lastErrorObject?: Reply;
  readonly cursor?: { firstBatch?: unknown[]; nextBatch?: unknown[]; postBatchResumeToken?: unknown };
  /** Of a client's `bulkWrite`, whose cursor has the result of each write. */
  readonly nErrors?: number;
  readonly writeErrors?: readonly Failure[];
  readonly writeConcernError?: Failure;
}

interface CommandEvent {
  readonly requestId: number;
  readonly commandName: string;
  readonly command: Record<string, unknown>;
  readonly reply?: Reply;
  readonly failure: Failure;
}

/** Logs the commands and connection errors of a `MongoClient`, or of a connection of Mongoose. */
export function logMongo(target: MongoTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('mongodb', options);
  const isMongoose = has(target, 'getClient', 'createClient', 'setClient');
  if (!isMongoose && !has(target, 'db', 'connect', 'startSession', 'on'))
    throw refusal('logMongo', 'a MongoClient, or a connection of Mongoose', target);
  const client = isMongoose ? (target as Connection).getClient() : (target as unknown as Client);
  if (client && !monitor(client)) throw new TypeError(`logMongo would hear nothing: ${UNMONITORED}`);
  return isMongoose ? Site.hook(target as Connection, log, installMongoose) : Site.hook(client!, log, install);
}

/** False if it is too late to turn that on. */
function monitor(client: Client): boolean {
  if (!client.monitorCommands && !client.topology) client.monitorCommands = true;
  return client.monitorCommands;
}

/** Mongoose makes a new client at each `connect()`. */
function installMongoose(site: Site, connection: Connection): void {
  function follow(): void {
    const client = connection.getClient();
    if (client && monitor(client)) site.adopt(client, install);
    else if (client) status.warn(`logMongo hears nothing: ${UNMONITORED}`);
  }
  site.before(connection, 'createClient', (args) => {
    if (typeof args[1] !== 'function') args[1] = { ...(args[1] as object), monitorCommands: true };
  });
  for (const name of ['createClient', 'setClient']) site.after(connection, name, follow);
  follow();
}

function install(site: Site, client: Client): void {
  const running = new Map<number, Finish>();
  const end = (id: number, outcome: () => Outcome): void => {
    running.get(id)?.(outcome());
    running.delete(id);
  };
  site.listen('commandStarted', ({ requestId, commandName, command }: CommandEvent) => {
    const finish = site.log?.begin(mongoStatement(commandName, command));
    if (finish) running.set(requestId, finish);
  });
  site.listen('commandSucceeded', ({ requestId, reply }: CommandEvent) => end(requestId, () => outcomeOf(reply)));
  site.listen('commandFailed', ({ requestId, failure }: CommandEvent) =>
    end(requestId, () => ({ error: errorOf(failure) })),
  );

  // A command that finds no server or connection has no event.
  site.wrap(client, 'connect', connecting);
  const caller = Caller.now();
  client.connectionLock?.catch((error: unknown) => site.log?.connectionError(error, caller));
  site.listen('connectionCheckOutFailed', ({ reason, error }: { reason: string; error?: unknown }) =>
    site.log?.connectionError(
      error ?? new Error(`No connection from the pool: ${reason}`),
      reason === 'timeout' ? Caller.now() : Caller.NOBODY,
    ),
  );
  const adoptTopology = (): void => client.topology && site.adopt(client.topology, installTopology);
  site.listen('open', adoptTopology);
  adoptTopology();
}

function installTopology(site: Site, topology: object): void {
  // Its first argument may be a function, but is no callback.
  site.wrap(topology, 'selectServer', (log, _, call) => connecting(log, [], call));
}

/** To the driver's events, a refused write is a success. */
function outcomeOf({ n, lastErrorObject, cursor, nErrors, writeErrors, writeConcernError }: Reply = {}): Outcome {
  const refused = nErrors
    ? ((cursor?.firstBatch as Failure[] | undefined)?.find(({ errmsg }) => errmsg) ?? {})
    : undefined;
  const failure = refused ?? writeErrors?.[0] ?? writeConcernError;
  if (nErrors !== undefined) return { error: failure && errorOf(failure) };
  const rows = (cursor?.firstBatch ?? cursor?.nextBatch)?.length ?? n ?? lastErrorObject?.n;
  return {
    error: failure && errorOf(failure),
    rows: typeof rows === 'number' ? rows : undefined,
    hasWaited: cursor?.nextBatch !== undefined && (rows === 0 || cursor.postBatchResumeToken !== undefined),
  };
}

function errorOf(failure: Failure): unknown {
  if (failure instanceof Error) return failure;
  const { errmsg = 'The command failed', code, codeName } = failure;
  const name = 'MongoServerError';
  return Object.assign(new Error(errmsg), {
    name,
    stack: `${name}: ${errmsg}`,
    code,
    ...(codeName ? { codeName } : {}),
  });
}
