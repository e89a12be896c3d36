// Loading worker_threads takes a tenth of our start-up. Node marks what a worker may not call, which tells as much.
import { clock } from './clock.js';

const isWorker = 'disabled' in process.abort;

/** 0 for the main thread. */
export const threadId: number = isWorker ? process.getBuiltinModule('node:worker_threads').threadId : 0;

/** What `%t` prints. */
export const threadName: string = threadId === 0 ? 'main' : `worker-${threadId}`;

/** When the process started, in milliseconds since 1970. */
export const startTime: number = Math.round(clock() - process.uptime() * 1000);

const origin = (): number => process.getBuiltinModule('node:perf_hooks').performance.timeOrigin;

/** In Bun and Deno each thread has an origin of its own, so the first hands its own down to the workers that it makes. */
function inheritedOrigin(): number {
  const { getEnvironmentData, setEnvironmentData } = process.getBuiltinModule('node:worker_threads');
  if (getEnvironmentData('millrace.origin') === undefined) setEnvironmentData('millrace.origin', origin());
  return getEnvironmentData('millrace.origin') as number;
}

const inherited = (process.versions.bun ?? process.versions.deno) ? inheritedOrigin() : undefined;

/** As `startTime`, but exactly the same number in every thread. */
export function processOrigin(): number {
  return inherited ?? origin();
}
