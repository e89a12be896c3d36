import type { LogEvent } from '@millrace/core';

const { AsyncLocalStorage } = process.getBuiltinModule('node:async_hooks');

/** The loggers of Kafka's clients. Log4j knows the first. */
const CLIENT_LOGGER = /^(?:org\.apache\.kafka|kafkajs|(?:lib)?rdkafka)(?:\.|$)/i;

const calls = new AsyncLocalStorage<{ isOpen: boolean }>();
let openCalls = 0;

/** Whether a Kafka client logged this, so that sending it would make the client log more. */
export function isEcho({ loggerName }: LogEvent): boolean {
  return calls.getStore()?.isOpen === true || CLIENT_LOGGER.test(loggerName);
}

/** Marks all that `work` leads to as a client's. Before Node 24 that slows every promise, so it is on only meanwhile. */
export async function asClient<T>(work: () => Promise<T>): Promise<T> {
  const call = { isOpen: true };
  openCalls++;
  try {
    return await calls.run(call, work);
  } finally {
    call.isOpen = false;
    if (--openCalls === 0) calls.disable();
  }
}
