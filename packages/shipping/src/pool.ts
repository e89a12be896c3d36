// A shipper whose last appender has stopped is _draining_: it goes on sending for a while. A Routing stops an appender for
// each new key, so during an outage there can be any number of those, each with a connection, a queue and its retries.
// The pool bounds all three by the most shippers that have been in use at once, which `maxRoutes` bounds in turn.
import { realTimers } from '@millrace/core/spi';
import { detached } from './sending-context.js';

/** So many count as in use in any case. */
const LEAST_SIZE = 8;

/** However little a draining shipper holds, it counts as this share of a full queue. */
const LEAST_LOAD = 1 / 256;

/** The milliseconds between two tries of draining shippers that are failing, all taken together. */
const RETRY_GAP = 50;

/** A shipper, as the pool knows it. */
export interface Member {
  /** It has been given the permit that it asked for. */
  admit(): void;
  /** There is no room for it to drain any longer. */
  evict(): void;
}

class Pool {
  #size = LEAST_SIZE;
  readonly #inUse = new Set<Member>();
  /** Each with its load, the oldest first. */
  readonly #draining = new Map<Member, number>();
  #load = 0;
  /** Those that may have a connection. */
  readonly #permitted = new Set<Member>();
  /** Those that wait for a permit, in the order in which they are served. */
  readonly #queues = { inUse: new Set<Member>(), draining: new Set<Member>(), failing: new Set<Member>() };
  /** How many of the failing may try now. */
  #retries = 1;
  #willRefill = false;

  /** It has an appender. */
  use(member: Member): void {
    this.#unlist(member);
    this.#size = Math.max(this.#size, this.#inUse.add(member).size);
  }

  /** It has none any more. `fill` is the share of its queue that is taken. */
  drain(member: Member, fill: number): void {
    this.#unlist(member);
    const load = Math.min(Math.max(fill || 0, LEAST_LOAD), 1);
    this.#draining.set(member, load);
    for (this.#load += load; this.#load > this.#size && this.#draining.size > this.#size;) {
      const [oldest] = this.#draining.keys();
      this.#unlist(oldest!);
      oldest!.evict();
    }
  }

  isDraining(member: Member): boolean {
    return this.#draining.has(member);
  }

  /** Whether it has a permit. If not, it is admitted later, unless it starts or stops draining first. */
  acquire(member: Member, isFailing: boolean): boolean {
    if (this.#permitted.has(member)) return true;
    this.#queues[this.#inUse.has(member) ? 'inUse' : isFailing ? 'failing' : 'draining'].add(member);
    this.#admit();
    return this.#permitted.has(member);
  }

  /** It has no connection, and asks for none. */
  release(member: Member): void {
    this.#dequeue(member);
    if (this.#permitted.delete(member)) this.#admit();
  }

  /** A collector is back. Others may be too, so the tries double for as long as they succeed. */
  recovered(): void {
    this.#retries = Math.min(this.#retries + 2, this.#size);
    this.#admit();
  }

  /** It is closing, and keeps its permit until it has done so. */
  remove(member: Member): void {
    this.#unlist(member);
    if (this.#inUse.size + this.#draining.size === 0) this.#size = LEAST_SIZE;
  }

  #unlist(member: Member): void {
    this.#dequeue(member);
    this.#inUse.delete(member);
    this.#load -= this.#draining.get(member) ?? 0;
    this.#draining.delete(member);
  }

  #dequeue(member: Member): void {
    for (const queue of Object.values(this.#queues)) queue.delete(member);
  }

  #admit(): void {
    const { failing } = this.#queues;
    for (const queue of Object.values(this.#queues)) {
      for (const member of queue) {
        if (this.#permitted.size >= 2 * this.#size) return;
        if (queue === failing && !this.#takeRetry()) return;
        queue.delete(member);
        this.#permitted.add(member);
        member.admit();
      }
    }
  }

  #takeRetry(): boolean {
    const refill = (): void => {
      this.#willRefill = false;
      this.#retries ||= 1;
      this.#admit();
    };
    if (!this.#willRefill) detached(() => realTimers.setTimeout(refill, RETRY_GAP).unref());
    this.#willRefill = true;
    return this.#retries > 0 && this.#retries-- > 0;
  }
}

/** What the shippers of this thread may use together. */
export const pool: Pool = new Pool();
