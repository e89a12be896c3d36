// What the copies of Millrace in one thread agree on. Dependencies bring copies of their own, of any release, and these
// load in any order.
//
// 1. They share the values that are listed here, and nothing else. The copy that first asks for one makes it, with its
//    own code, so every other copy may be handed one that is older or newer than itself. A name never changes its meaning.
//    A member that has been released stays, and a new one is optional. The same goes for all that these types lead
//    to, the members that are marked internal included. The API snapshot has all of it.
// 2. The copy that loads first runs the application's context, and so makes its events and reads its files.
// 3. Of plugins with one name, the application's is used, else that of the newest release, else the first to be loaded.
//    See `plugin-table.ts`.
// 4. Any object may be another copy's. A class that is told by `instanceof` is branded: see `brand.ts`. A `#private`
//    test or a module's own WeakMap may only choose a faster way to the same result. A class that a logger, an event
//    or a plugin leads to is tagged `@structural`, so that the types of two copies fit as well.
// 5. A bridge gets the channel of any copy's logger from `partsOf` of its class, and calls `relay` if that is there.
// 6. `@millrace/api` reads `context`, `levels` and `page loggers`, and uses a channel's `threshold` and `emit`. It tells
//    that a copy has loaded by the size of the store, so nothing is ever taken out of that.
import type { AsyncLocalStorage } from '#host';
import type { Call, Guard } from '../appenders/guard.js';
import type { Origin } from '../configuration/assembling/origins.js';
import type { Layer } from '../configuration/running/layers.js';
import type { Factories } from '../context/factories.js';
import type { LoggerContext } from '../context/logger-context.js';
import type { Appender, Filter, Layout, RewritePolicy } from '../event/contract.js';
import type { Level } from '../event/level.js';
import type { LogMethodRef } from '../event/location.js';
import type { LogEvent } from '../event/log-event.js';
import type { Marker } from '../event/marker.js';
import type { Scope } from '../event/thread-context.js';
import type { Channel, Handler } from '../logger/channel.js';
import type { Logger } from '../logger/logger.js';
import type { Route } from '../logger/route.js';
import type { Destination } from '../output/destination.js';
import type { EventLoop } from '../platform/node/host/event-loop.js';
import type { Standard } from '../platform/node/host/standard-stream.js';
import type { Plugin } from '../plugins/plugin.js';
import type { Budget } from '../runtime/budget.js';
import type { Reentrancy } from '../runtime/reentrancy.js';
import type { Health, Trouble } from '../status/health.js';
import type { StatusMessage } from '../status/status.js';
import type { Fields } from '../value/fields.js';

// It is declared from here, so that what uses the store need not import all that this file does.
declare module './shared.js' {
  /** Each shared value by its name. The first release has those down to `patience`, and owns its destinations itself. */
  interface SharedState {
    context: LoggerContext;
    factories: Factories;
    /** By their names in upper case. */
    levels: Map<string, Level>;
    markers: Map<string, Marker>;
    /** The class that every copy makes its markers from. */
    Marker: new (name: string) => Marker;
    'thread context': AsyncLocalStorage<Scope>;
    'context providers': (() => Fields | undefined)[];
    /** Where the releases that do not rank plugins register and look for them. */
    plugins: Map<string, Plugin>;
    origins: WeakMap<object, Origin>;
    /** While a context of the first release runs a customizer, the steps that undo it. */
    journal: { steps: (() => void)[] | undefined };
    /** How many groups keep each appender running. */
    'appender holders': WeakMap<Appender, number>;
    fallbacks: WeakMap<Appender, (event: LogEvent) => void>;
    'exit tasks': Set<() => void>;
    status: { level: Level; topics: Map<string, { since: number; repeats: number }> };
    /** Of `db`: what takes the hook off each client. */
    hooked: WeakMap<object, () => void>;
    /** The shutdown timeout. `own` is a context's, while it flushes or stops. */
    patience: { timeout: number; own?: number | undefined };

    // Plugins
    /** The elements in force, each with the version of Millrace that has it built in. The application's have none. */
    'ranked plugins': Map<string, { readonly plugin: Plugin; readonly version: string | undefined }>;
    'function plugins': Record<'converter' | 'lookup', Map<string, Plugin>>;
    'plugin kinds': Set<string>;
    builders: { create?: () => unknown };
    /** The methods of our own appenders, layouts and policies. */
    'built-in methods': WeakSet<object>;
    'composite filters': WeakMap<Filter, readonly Filter[]>;
    /** For a layout that leaves it to its appender, what makes its form for a terminal while it has this `format`. */
    'terminal layouts': WeakMap<Layout, { readonly format: Layout['format']; create(): Layout }>;

    // What the thread is in the middle of
    flight: Reentrancy;
    configuring: { folder?: string | undefined; tasks?: (() => void)[] | undefined };
    budget: Budget;
    'layer scope': { customizing: readonly Layer[]; hidesDrafts: boolean };
    'bridge call': { method?: LogMethodRef | undefined; events?: number };
    console: { isWriting: boolean };

    // Loggers and appenders
    'early loggers': {
      readonly loggers: Map<string, readonly [Channel, Logger]>;
      /** Set once there is a context. */
      getLogger?: (name: string) => Logger;
    };
    /** In a page that only logs, what `@millrace/api` gets its loggers from until there is a context. */
    'page loggers': (name: string) => Logger;
    /** Every context that has a running configuration, private ones too. */
    'running contexts': Set<LoggerContext>;
    /** Set by `captureLogs`. A context puts what it returns in the place of each route that it works out. */
    diversion: { divert?: ((route: Route) => Handler) | undefined };
    'appender guards': {
      readonly guards: WeakMap<Appender, Guard>;
      readonly hasOthersParts: WeakSet<Appender>;
      readonly asynchronous: WeakSet<object>;
      readonly calls: AsyncLocalStorage<Call>;
      openCalls: number;
    };
    'appender lives': {
      /** For each holder of an appender that is letting go, what resolves when that is done. */
      readonly leaving: WeakMap<Appender, Set<Promise<void>>>;
      /** How often it has been taken. */
      readonly taken: WeakMap<Appender, number>;
      /** Its `stop`, while that is under way. */
      readonly stopping: WeakMap<Appender, Promise<void>>;
    };
    'running appenders': {
      readonly running: Set<Appender>;
      readonly probes: WeakMap<Appender, () => Partial<Health> | undefined>;
      readonly thrown: WeakMap<Appender, Trouble>;
    };
    'appender policies': WeakMap<Appender, readonly RewritePolicy[]>;
    /** How many events have been logged, by `intLevel`. The last place is for all from there up. */
    'event counts': Float64Array;
    'latest status': Map<string, StatusMessage>;

    // Output
    /** A copy joins the owner that another has made. So each subclass is shared too, as is a rolling file's `Roller`. */
    destinations: { readonly byIdentity: Map<unknown, Destination<unknown>>; hasExited: boolean };
    /** By stream, how many of its appenders have a header, and how many a footer. */
    margins: WeakMap<object, { headers: number; footers: number }>;
    'standard streams': Standard;
    'event loop': Pick<EventLoop, keyof EventLoop>;
    'start-up': { opened: Set<string>; knowsAll: boolean; hasMark: boolean };

    // Of the other packages
    /** `@millrace/api` has the type, since it may not import this one. */
    'log writers': object;
    attachments: WeakMap<object, Map<string | undefined, () => Promise<void>>>;
    bridges: WeakMap<object, Map<string, { users: number; stop: () => void }>>;
    'log captures': { readonly scope: AsyncLocalStorage<readonly LogEvent[][]>; readonly open: Set<LogEvent[]> };
    capture: { isOn: boolean };
    'console bridge': { isLogging: boolean };
    /** While a hooked library writes an event to its own destinations, and whether one of those is a bridge of ours. */
    'library writing': { isMuted: boolean; isTaken: boolean };
    'span readers': Set<() => Fields | undefined>;
    /** In whatever a transport's work has led to, until when that counts. */
    sending: AsyncLocalStorage<{ until: number }>;
    'kafka producers': { readonly numbers: WeakMap<object, number>; count: number };
    'control socket': { listener?: { readonly path: string; close(): void } | undefined; readonly users: Set<object> };
    /** What answers the control routes, with a method for each. */
    'controlled process': Record<
      'loggers' | 'setLevel' | 'status' | 'rollover' | 'tail',
      (...args: never[]) => unknown
    >;
  }
}
