import { AppenderGroup } from '../appenders/lifecycle.js';
import type { Configuration } from '../configuration/configuration.js';
import { aside, BASE, LayeredMap, layerOf } from '../configuration/layers.js';
import { NO_FIELDS } from '../event/fields.js';
import { Channel } from '../logger/channel.js';
import { ChannelLogger, type Logger } from '../logger/logger.js';
import { Route, type Tap } from '../logger/route.js';

/** The loggers of one context, and the taps on them. */
export class Loggers {
  /** The appenders of the taps. */
  readonly tapped: AppenderGroup = new AppenderGroup();
  readonly byName: Map<string, Logger> = new Map();
  readonly #context: object;
  readonly #configuration: () => Configuration;
  /** Those that have a route, so that a run of changes resets each only once. */
  readonly #routed: Channel[] = [];
  readonly #taps = new LayeredMap<Tap, Tap>();
  /** The taps whose appenders have been started. */
  #live: readonly Tap[] = [];

  constructor(context: object, configuration: () => Configuration) {
    this.#context = context;
    this.#configuration = configuration;
  }

  get(name: string): Logger {
    let logger = this.byName.get(name);
    if (logger) return logger;
    logger = new ChannelLogger(new Channel(name, this.#context, this.#findRoute), NO_FIELDS);
    this.byName.set(name, logger);
    return logger;
  }

  /** Makes each logger work out its route again at its next call. */
  reset(): void {
    for (const channel of this.#routed.splice(0)) channel.reset();
  }

  /** One that a customizer adds belongs to that customization. */
  addTap(tap: Tap): () => Promise<void> {
    this.#taps.set(layerOf(this.#context) ?? BASE, tap, tap);
    void this.reconcile();
    return () => {
      this.#taps.prune((_, other) => other === tap);
      return this.reconcile();
    };
  }

  removeTaps(): Promise<void> {
    this.#taps.prune(() => true);
    void this.reconcile();
    return this.tapped.stop();
  }

  /** Starts the taps that have come and stops those that have gone, unless a customizer is in mid-change. */
  async reconcile(): Promise<void> {
    if (layerOf(this.#context)) return;
    this.#taps.prune();
    for (const { ref } of this.#taps.values()) this.tapped.add(ref.appender);
    this.#live = this.#taps.values();
    this.reset();
    await this.tapped.keepOnly(this.#live.map(({ ref }) => ref.appender));
  }

  readonly #findRoute = (channel: Channel): Route => {
    const configuration = this.#configuration();
    const route = aside(() => new Route(channel.name, configuration, this.#live));
    this.#routed.push(channel);
    return route;
  };
}
