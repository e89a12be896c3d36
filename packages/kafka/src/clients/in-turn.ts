// A client that is connecting keeps the process alive, and Confluent's takes threads and descriptors that it cannot give
// back before its own timeout. A Routing has a client for each route. So while brokers do not answer, only one tries at a
// time, and between two tries the process has a moment in which to see that it has nothing else to do.
import { realTimers } from '@millrace/core/spi';
import type { Client } from '../producer.js';

/** How many connect at once to brokers that answer. */
const AT_ONCE = 16;

/** The milliseconds after a failure before the next may try. */
const GAP = 100;

interface Line {
  connecting: number;
  isAnswering: boolean;
  readonly waiting: Set<() => void>;
}

const lines = new Map<string, Line>();

/** A client whose connections wait their turn among all those to the same `brokers`. */
export function inTurn(client: Client, brokers: string): Client {
  return {
    ...client,
    async connect(ending) {
      if (!lines.has(brokers)) lines.set(brokers, { connecting: 0, isAnswering: false, waiting: new Set() });
      const line = lines.get(brokers)!;
      const leave = (): void => {
        line.connecting--;
        admit(line);
        if (line.connecting === 0) lines.delete(brokers);
      };
      await new Promise<void>((go, fail) => {
        line.waiting.add(go);
        ending.addEventListener('abort', () => line.waiting.delete(go) && fail(new Error('the producer was closed')));
        admit(line);
      });
      try {
        const producer = await client.connect(ending);
        line.isAnswering = true;
        leave();
        return producer;
      } catch (error) {
        line.isAnswering = false;
        realTimers.setTimeout(leave, GAP).unref();
        throw error;
      }
    },
  };
}

function admit(line: Line): void {
  for (const go of line.waiting) {
    if (line.connecting >= (line.isAnswering ? AT_ONCE : 1)) return;
    line.waiting.delete(go);
    line.connecting++;
    go();
  }
}
