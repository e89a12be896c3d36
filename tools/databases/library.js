import { createRequire } from 'node:module';
import { ThreadContext } from '@millrace/core';
import { tracing } from './tracing.js';

/** A library of the set whose folder the program runs in. */
export const library = (name) => createRequire(`${process.cwd()}/`)(name);

export const TABLE = 'CREATE TABLE t (v varchar(99) PRIMARY KEY)';

/** Where the servers are. `port` replaces theirs. */
export function addresses(port) {
  const ports = JSON.parse(process.env.PORTS);
  const host = '127.0.0.1';
  return {
    pg: { host, port: port ?? ports.postgres, user: 'postgres', password: 'hunter2', database: 'postgres' },
    mysql: { host, port: port ?? ports.mariadb, user: 'root', database: 'test' },
    redis: { host, port: port ?? ports.redis },
    redisCluster: { host, port: port ?? ports.redisCluster },
    mongo: `mongodb://${host}:${port ?? ports.mongodb}/test?maxPoolSize=1&serverSelectionTimeoutMS=${port ? 200 : 9000}`,
  };
}

/** What a piece of work came to, in a form that two runs can compare. */
export async function outcomeOf(work) {
  const plain = (_, value) => (typeof value === 'bigint' ? `${value}n` : value);
  try {
    return { result: JSON.parse(JSON.stringify((await work()) ?? null, plain)) };
  } catch (error) {
    // A server may repeat the tracer's comment, which has random ids.
    const message = error.message?.replace(/traceparent=\S*/, '');
    return { thrown: [error.constructor.name, message, error.code, Object.keys(error)] };
  }
}

/** Runs work for a request, which in a traced run is a trace too. */
export function as(request, work) {
  const run = () => ThreadContext.run({ request }, async () => await work());
  return tracing ? tracing.within(request, run) : run();
}

/** Calls a function that takes a callback, and gives the callback's `this` and arguments. */
export const calledBack = (start) =>
  new Promise((resolve) =>
    start(function (...args) {
      resolve([this?.constructor?.name, ...args]);
    }),
  );

/** By events, since the streams of mysql2 2 close before they end. */
export function rowsIn(stream) {
  const rows = [];
  return new Promise((resolve) =>
    stream
      .on('data', (row) => rows.push(row))
      .on('close', () => resolve(rows))
      .on('end', () => resolve(rows)),
  );
}
