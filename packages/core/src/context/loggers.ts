import { AppenderGroup } from '../appenders/lifecycle.js';
import type { Configuration } from '../configuration/configuration.js';
import { NO_FIELDS } from '../event/fields.js';
import { Channel } from '../logger/channel.js';
import { ChannelLogger, type Logger } from '../logger/logger.js';
import { Route, type Tap } from '../logger/route.js';

/** The loggers of one context, and the taps on them. */
export class Loggers {
  /** The appenders of the taps. */
  readonly tapped: AppenderGroup = new AppenderGroup();
  readonly #configuration: () => Configuration;
  readonly #byName = new Map<string, Logger>();
  /** Those that have a route, so that a run of changes resets each only once. */
  readonly #routed: Channel[] = [];
  #taps: readonly Tap[] = [];

  constructor(configuration: () => Configuration) {
    this.#configuration = configuration;
  }

  get(name: string): Logger {
    let logger = this.#byName.get(name);
    if (!logger) this.#byName.set(name, (logger = new ChannelLogger(new Channel(name, this.#findRoute), NO_FIELDS)));
    return logger;
  }

  /** Makes each logger work out its route again at its next call. */
  reset(): void {
    for (const channel of this.#routed.splice(0)) channel.reset();
  }

  addTap(tap: Tap): () => Promise<void> {
    this.tapped.add(tap.ref.appender);
    this.#setTaps([...this.#taps, tap]);
    return () => {
      this.#setTaps(this.#taps.filter((other) => other !== tap));
      return this.tapped.remove(tap.ref.appender);
    };
  }

  removeTaps(): Promise<void> {
    this.#setTaps([]);
    return this.tapped.stop();
  }

  #setTaps(taps: readonly Tap[]): void {
    this.#taps = taps;
    this.reset();
  }

  readonly #findRoute = (channel: Channel): Route => {
    const route = new Route(channel.name, this.#configuration(), this.#taps);
    this.#routed.push(channel);
    return route;
  };
}
