import { has, refusal } from '../hooks/fit.js';
import { Site, type Unhook } from '../hooks/site.js';
import { StatementLog, type HookOptions } from '../statements/statement-log.js';
import { installIoredis, type Ioredis } from './ioredis.js';
import { installerOf } from './node-redis.js';

/** A client, pool or cluster of ioredis or node-redis, by shape. */
export interface RedisTarget {
  sendCommand(...args: never[]): unknown;
}

/** Logs the commands and connection errors of a client of ioredis or node-redis. */
export function logRedis(client: RedisTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('redis', options);
  if (has(client, 'sendCommand', 'pipeline', 'defineCommand', 'on'))
    return Site.hook(client as unknown as Ioredis, log, installIoredis);
  // What node-redis hands out inherits from the object that does the work.
  const self = (client as { _self?: object } | undefined)?._self;
  const install = installerOf(self);
  if (self && install) return Site.hook(self, log, install);
  const takes = 'a Redis or a Cluster of ioredis, or a client, pool or cluster of node-redis 5 or later';
  throw refusal('logRedis', takes, client);
}
