import { isExiting, loop, onExit, onIdle } from '#host';
import { sharedState } from '../copies/shared.js';

/** How long to hold back a line that may not start work. A process that is still there by then has work of its own. */
export const DEFER_TIME: number = 1000;

const destinations = sharedState('destinations', () => {
  const all = { byIdentity: new Map<unknown, Destination<unknown>>(), hasExited: isExiting() };
  // The oldest exit task runs last, so after whatever feeds a destination.
  onExit(() => {
    all.hasExited = true;
    for (const destination of openDestinations().reverse()) destination.exit();
  });
  onIdle(() => all.byIdentity.forEach((destination) => destination.idle()));
  return all;
});

/** Whether the destinations have had their `exit`. Later exit listeners may still log, so each line then needs another. */
export function hasExited(): boolean {
  return destinations.hasExited;
}

/** The destinations that are open in this thread. */
export function openDestinations(): Destination<unknown>[] {
  return [...destinations.byIdentity.values()];
}

/**
 * The one owner of a file, a descriptor, a stream or a collector. It is open from its first user until its last has
 * left and what waited has been handed over, which is how lines keep their order through a reload.
 */
export abstract class Destination<User> {
  /** The oldest first. */
  protected readonly users: User[] = [];
  #identity: unknown;
  #lastLeaving: object | undefined;
  /** The last round of `beforeExit` in which it was written to, and whether it was in the one before. */
  #idleWrite = { round: -Infinity, isRepeat: false };

  /** Adds a user to the owner of what `identity` stands for, which `create` makes if there is none. */
  static join<User, Owner extends Destination<User>>(identity: unknown, user: User, create: () => Owner): Owner {
    let owner = destinations.byIdentity.get(identity) as Owner | undefined;
    if (!owner) {
      owner = create();
      owner.#identity = identity;
      destinations.byIdentity.set(identity, owner);
    }
    if (!owner.users.includes(user)) owner.users.push(user);
    owner.adapt();
    return owner;
  }

  /** Hands over what waits, and closes unless there is another user by then. */
  leave(user: User): void | Promise<void> {
    const at = this.users.indexOf(user);
    if (at < 0) return;
    this.users.splice(at, 1);
    if (this.users.length > 0) this.adapt();
    // An earlier user's wait may end while this one's lines are still on their way.
    const leaving = (this.#lastLeaving = {});
    const isLast = (): boolean => this.users.length === 0 && this.#lastLeaving === leaving;
    const closeIfUnused = (): void | Promise<void> => (isLast() && this.forget() ? this.close() : undefined);
    const drained = this.drain(user, isLast);
    return drained ? drained.then(closeIfUnused) : closeIfUnused();
  }

  /** Hands over synchronously what it can, and reports the rest. It may be called again, and must not throw. */
  abstract exit(): void;

  /** The process has nothing else to do. */
  idle(): void {}

  /** Takes its settings from its users, of which there is at least one. */
  protected adapt(): void {}

  /** Hands over what waits, within the shutdown timeout, because a user has left. */
  protected drain(_leaving: User, _isLast: () => boolean): void | Promise<unknown> {}

  /** Reports what is left, and lets go. */
  protected close(): void | Promise<void> {}

  /** Lets the next user have a new owner. False if that was done before. */
  protected forget(): boolean {
    return destinations.byIdentity.get(this.#identity) === this && destinations.byIdentity.delete(this.#identity);
  }

  /**
   * Whether a line that is logged now may start work in the background. It may not if `beforeExit` listeners logged
   * here the last time too, since that work would have them called again for ever.
   */
  protected mayStartWork(): boolean {
    if (!loop.isIdle) return true;
    const { round } = loop;
    if (this.#idleWrite.round !== round) this.#idleWrite = { round, isRepeat: this.#idleWrite.round === round - 1 };
    return !this.#idleWrite.isRepeat;
  }
}
