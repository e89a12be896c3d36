// A connection works on one statement at a time, and a library takes more than that at once. So the time from asking to
// the answer may be mostly a wait for others. A statement's own time runs from when it was asked for, or from when its
// connection last became free, whichever is later.
import { elapsed } from '@millrace/core/spi';
import type { Outcome } from './statement.js';

/** Ends a turn, and adds its `durationMs` to the outcome. A later call adds the same. */
export type Timer = (outcome: Outcome) => Outcome;

interface Turn {
  readonly place: number;
  readonly askedAt: number;
  durationMs?: number;
}

/** The statements under way on one connection. */
class Queue {
  freeAt = 0;
  readonly #open = new Map<number, Turn>();
  #first = 0;
  #next = 0;

  join(): Turn {
    const turn = { place: this.#next++, askedAt: elapsed() };
    this.#open.set(turn.place, turn);
    return turn;
  }

  leave(turn: Turn, outcome: Outcome): Outcome {
    if (this.#open.delete(turn.place)) {
      const now = elapsed();
      turn.durationMs = now - Math.max(turn.askedAt, this.freeAt);
      // What fails out of turn was refused or given up by the client, and the connection is as busy as before.
      if (!outcome.error || turn.place === this.#first) this.freeAt = now;
      while (this.#first < this.#next && !this.#open.has(this.#first)) this.#first++;
    }
    return { ...outcome, durationMs: turn.durationMs };
  }

  endAheadOf({ place }: Turn): void {
    while (this.#first < place) this.leave(this.#open.get(this.#first)!, {});
  }
}

/** Times statements without their wait for a turn. A connection is any object that stands for it. */
export class Turns {
  readonly #queues = new WeakMap<object, Queue>();

  /** Queues a statement. One whose connection is not known has a queue to itself. */
  take(connection: object | undefined): Timer {
    const queue = this.#queueOf(connection);
    const turn = queue.join();
    return (outcome) => queue.leave(turn, outcome);
  }

  /** For a server that answers in order, behind a library that passes some answers on sooner than others. */
  takeInOrder(connection: object | undefined): Timer {
    const queue = this.#queueOf(connection);
    const turn = queue.join();
    return (outcome) => {
      if (!outcome.error) queue.endAheadOf(turn);
      return queue.leave(turn, outcome);
    };
  }

  /** Says that a connection has opened, so that what was asked of it earlier starts now. */
  open(connection: object): void {
    this.#queueOf(connection).freeAt = elapsed();
  }

  #queueOf(connection: object | undefined): Queue {
    if (!connection) return new Queue();
    if (!this.#queues.has(connection)) this.#queues.set(connection, new Queue());
    return this.#queues.get(connection)!;
  }
}
