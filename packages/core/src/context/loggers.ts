import type { Configuration } from '../configuration/configuration.js';
import { aside } from '../configuration/running/layers.js';
import { NO_FIELDS } from '../value/fields.js';
import { sharedState } from '../copies/shared.js';
import { Channel, type Handler } from '../logger/channel.js';
import { ChannelLogger, type Logger } from '../logger/logger.js';
import { Route, type Tap } from '../logger/route.js';
import { Taps } from './taps.js';

export const diversion = sharedState('diversion', () => ({}));

/** The loggers of one context, and the taps on them. */
export class Loggers {
  readonly taps: Taps;
  readonly byName: Map<string, Logger> = new Map();
  readonly #context: object;
  readonly #configuration: () => Configuration;
  /** Those that have a route, so that a run of changes resets each only once. */
  readonly #routed: Channel[] = [];
  /** The taps that the present routes have. */
  #tapped: readonly Tap[] | undefined;

  constructor(context: object, configuration: () => Configuration) {
    this.#context = context;
    this.#configuration = configuration;
    this.taps = new Taps(context, () => this.reset());
  }

  get(name: string): Logger {
    let logger = this.byName.get(name);
    if (logger) return logger;
    logger = new ChannelLogger(new Channel(name, this.#context, this.#findRoute), NO_FIELDS);
    this.byName.set(name, logger);
    return logger;
  }

  adopt(channel: Channel, logger: Logger): void {
    channel.moveTo(this.#context, this.#findRoute);
    this.byName.set(channel.name, logger);
  }

  /** Makes each logger work out its route again at its next call. */
  reset(): void {
    this.#tapped = undefined;
    for (const channel of this.#routed.splice(0)) channel.reset();
  }

  readonly #findRoute = (channel: Channel): Handler => {
    const configuration = this.#configuration();
    const route = aside(() => new Route(channel.name, configuration, (this.#tapped ??= this.taps.list())));
    this.#routed.push(channel);
    return diversion.divert?.(route) ?? route;
  };
}
