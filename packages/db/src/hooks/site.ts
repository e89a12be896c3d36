import type { EventEmitter } from 'node:events';
import { sharedState } from '@millrace/core/internal';
import { Caller } from '../statements/caller.js';
import type { StatementLog } from '../statements/statement-log.js';
import { wrap, wrapFor, type Around, type Method } from './wrap.js';

const { errorMonitor } = process.getBuiltinModule('node:events');

/** Takes a hook off again. */
export type Unhook = () => void;

/** Runs in place of a method while its statements are logged. */
export type Logging<Self = never> = (log: StatementLog, ...rest: Parameters<Around<Self>>) => unknown;

/** Makes the changes that one kind of object needs. */
export type Install<T> = (site: Site, object: T) => void;

const hooked = sharedState('hooked', () => new WeakMap());
const sites = new WeakMap<object, Site>();

/**
 * An object of a library, with the changes made to it. They are made once, whether the object has a hook of its own or
 * belongs to a pool that has, so nothing is logged twice.
 */
export class Site {
  readonly #object: object;
  readonly #undo: (() => void)[] = [];
  /** Weak, since a pool does not always say when it drops a connection. */
  readonly #members = new Set<WeakRef<Site>>();
  #own: StatementLog | undefined;
  #pool: Site | undefined;

  private constructor(object: object) {
    this.#object = object;
  }

  /** Sends what `object` does to `log`, in place of any earlier hook on it. */
  static hook<T extends object>(object: T, log: StatementLog, install: Install<T>): Unhook {
    hooked.get(object)?.();
    const site = Site.#of(object, install);
    site.#own = log;
    const unhook = (): void => {
      if (site.#own !== log) return;
      site.#own = undefined;
      site.#dismantleIfUnused();
    };
    hooked.set(object, unhook);
    return unhook;
  }

  static #of<T extends object>(object: T, install: Install<T>): Site {
    const known = sites.get(object);
    if (known) return known;
    const site = new Site(object);
    sites.set(object, site);
    try {
      install(site, object);
    } catch (error) {
      site.#dismantleIfUnused();
      throw error;
    }
    return site;
  }

  #dismantleIfUnused(): void {
    if (this.#own || this.#pool) return;
    sites.delete(this.#object);
    for (const undo of this.#undo.splice(0).reverse()) undo();
    for (const member of [...this.#members].flatMap((ref) => ref.deref() ?? [])) {
      member.#pool = undefined;
      member.#dismantleIfUnused();
    }
  }

  /** The nearest hook's log, unless not even a failure would be logged. */
  get log(): StatementLog | undefined {
    return this.#own ? (this.#own.isOn ? this.#own : undefined) : this.#pool?.log;
  }

  /** Has this hook cover a connection too. */
  adopt<T extends object>(object: T, install: Install<T>): void {
    if (sites.get(this.#object) !== this) return;
    const member = Site.#of(object, install);
    if (member.#pool) return;
    member.#pool = this;
    for (const ref of this.#members) if (!ref.deref()) this.#members.delete(ref);
    this.#members.add(new WeakRef(member));
  }

  wrap<Self>(object: object, name: string, logging: Logging<Self>): void {
    this.#undo.push(wrap(object, name, this.#whileOn(logging)));
  }

  /** For an object that comes and goes, which an undo would keep alive. It follows whatever hook there is later. */
  wrapForGood<Self>(object: object, name: string, logging: Logging<Self>): void {
    const owner = this.#object;
    wrap<Self>(object, name, (args, call, self) => {
      const log = sites.get(owner)?.log;
      return log ? logging(log, args, call, self) : call();
    });
  }

  /** Wraps a method that the library shares among its clients. `ownerOf` leads from its `this` to a site's object. */
  wrapShared<Self>(prototype: object, name: string, ownerOf: (self: Self) => unknown, logging: Logging<Self>): void {
    this.#undo.push(wrapFor(this.#object, ownerOf, prototype, name, this.#whileOn(logging)));
  }

  #whileOn<Self>(logging: Logging<Self>): Around<Self> {
    return (args, call, self) => {
      const { log } = this;
      return log ? logging(log, args, call, self) : call();
    };
  }

  /** Follows each call of a method, even while nothing is logged. */
  after(object: object, name: string, follow: (result: never) => void): void {
    const around: Around = (_, call) => {
      const result = call();
      follow(result as never);
      return result;
    };
    this.#undo.push(wrap(object, name, around));
  }

  /** Sees each call of a method first, and may change its arguments, even while nothing is logged. */
  before(object: object, name: string, see: (args: unknown[]) => void): void {
    this.#undo.push(wrap(object, name, (args, call) => (see(args), call())));
  }

  /** Hears of an event before the application does, whose listener may already run statements. */
  listen(event: string | symbol, listener: (value: never) => void): void {
    const emitter = this.#object as EventEmitter;
    emitter.prependListener(event, listener as Method);
    this.#undo.push(() => emitter.removeListener(event, listener as Method));
  }

  /** Takes the event by which a connection says that it has opened. Statements have only waited until then. */
  opensAt(event: string): void {
    this.listen(event, () => this.log?.turns.open(this.#object));
  }

  /** Logs `error` events. A plain listener would keep them from ending the process, as they do without the hook. */
  logErrorEvents(): void {
    this.listen(errorMonitor, (error) => this.log?.connectionError(error, Caller.NOBODY));
  }
}
