// A shipper whose last appender has stopped is _draining_: it goes on sending for a while. A Routing stops an appender for
// each new key, so during an outage there can be any number of those, each with a connection, a queue and its retries.
// The pool bounds all three by the most shippers that have been in use at once, which `maxRoutes` bounds in turn.
// A collector that works must lose nothing by that, so each success makes room for more connections while any are wanted.
import { elapsed, realTimers } from '@millrace/core/spi';
import { detached } from './sending-context.js';

/** So many count as in use in any case. */
const LEAST_SIZE = 8;

/** However little they hold, no more than this many drain at once. */
const MAX_DRAINING = 10_000;

/** The most permits that successes can add. */
const MAX_EXTRA = 256;

/** The milliseconds between two tries of draining shippers that are failing, all taken together. */
const RETRY_GAP = 50;

/** One that is admitted within this many milliseconds has not waited. */
const SOON = 1000;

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
  /** When those that were draining left that queue. */
  readonly #firstAdmitted = new WeakMap<Member, number>();
  #extraPermits = 0;
  #succeededAt = -Infinity;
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
    const load = Math.min(fill || 0, 1);
    this.#draining.set(member, load);
    for (this.#load += load; this.#draining.size > (this.#load > this.#size ? this.#size : MAX_DRAINING);) {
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

  /** A request has been taken. If its collector `wasDown`, others may be back too, so their tries double while they succeed. */
  succeeded(wasDown: boolean): void {
    const { inUse, draining, failing } = this.#queues;
    this.#succeededAt = elapsed();
    if (wasDown) this.#retries = Math.min(this.#retries + 2, this.#size);
    if (inUse.size + draining.size > 0) this.#extraPermits = Math.min(this.#extraPermits + 2, MAX_EXTRA);
    else if (this.#permitted.size <= this.#size) this.#extraPermits = 0;
    if (inUse.size + draining.size + failing.size > 0) this.#admit();
  }

  /** Whether it deserves more time: it has waited for its first try `since` then, the line moves, and this is no shutdown. */
  isOwedTry(member: Member, since: number): boolean {
    const hasWaited =
      this.#queues.draining.has(member) || (this.#firstAdmitted.get(member) ?? -Infinity) > since + SOON;
    return hasWaited && this.#succeededAt > since && this.#inUse.size > 0;
  }

  /** It is closing, and keeps its permit until it has done so. */
  remove(member: Member): void {
    this.#unlist(member);
    if (this.#inUse.size + this.#draining.size === 0) [this.#size, this.#load, this.#extraPermits] = [LEAST_SIZE, 0, 0];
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
    const { draining, failing } = this.#queues;
    for (const queue of Object.values(this.#queues)) {
      for (const member of queue) {
        if (this.#permitted.size >= 2 * this.#size + this.#extraPermits) return;
        if (queue === failing && !this.#takeRetry()) return;
        queue.delete(member);
        this.#permitted.add(member);
        if (queue === draining) this.#firstAdmitted.set(member, elapsed());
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
