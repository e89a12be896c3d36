import { threadId } from 'node:worker_threads';

export { threadId };

/** What `%t` prints. */
export const threadName: string = threadId === 0 ? 'main' : `worker-${threadId}`;

/** When the process started, in milliseconds since 1970. */
export const startTime: number = Math.round(Date.now() - process.uptime() * 1000);
