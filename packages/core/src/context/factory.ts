import type { Configuration } from '../configuration/configuration.js';
import type { ConfigurationSource } from '../configuration/reading/source.js';
import { sharedState } from '../copies/shared.js';
import { platform } from '../platform/platform.js';
import { status } from '../status/status.js';
import { factories } from './factories.js';
import type { LoggerContext } from './logger-context.js';

/** The type of the ConfigurationBuilder, which its package adds by declaration merging. */
export interface KnownBuilder {
  readonly package: '@millrace/builder';
}

/** Where the builder's package leaves its function, since core cannot import it. */
export const builders: { create?: () => unknown } = sharedState('builders', () => ({}));

/** Makes the configuration at start-up, and again at each reload. */
export abstract class ConfigurationFactory {
  /** Registered factories are tried from the highest order down. The built-in ones are below 10. */
  order: number = 0;

  /** The file extensions that it reads, such as `['.xml']`. With `'*'` it is asked about any file, and about none. */
  abstract getSupportedTypes(): readonly string[];

  /** The configuration, or undefined to let the next factory try. `source` is undefined when there is no file. */
  abstract getConfiguration(context: LoggerContext, source: ConfigurationSource | undefined): Configuration | undefined;

  /** Starts a configuration. It needs the package `@millrace/builder`, which `millrace` has. */
  static newConfigurationBuilder(): KnownBuilder extends { builder: infer Builder } ? Builder : unknown {
    platform.loadPlugins(() => builders.create !== undefined, '@millrace/builder');
    if (!builders.create)
      throw new Error('This needs the package @millrace/builder. Install it; in a bundle, import it too.');
    return builders.create() as never;
  }

  /** Puts one factory ahead of all registered ones. With `undefined`, takes it away again. */
  static setConfigurationFactory(factory: ConfigurationFactory | undefined): void {
    if (factory) noteGiven(factory);
    factories.chosen = factory;
  }

  /** Adds a factory, to be tried by its `order`. */
  static register(factory: ConfigurationFactory): void {
    noteGiven(factory);
    factories.hasOwn = true;
    registerFormat(factory);
  }
}

/** Registers the factory of a file format, whose package may well be loaded after start-up. */
export function registerFormat(factory: ConfigurationFactory): void {
  if (!factories.registered.includes(factory)) factories.registered.push(factory);
}

function noteGiven(factory: ConfigurationFactory): void {
  if (typeof factory?.getConfiguration !== 'function' || typeof factory.getSupportedTypes !== 'function') {
    throw new TypeError('A ConfigurationFactory needs getSupportedTypes() and getConfiguration(context, source).');
  }
  if (!factories.isTooLate()) return factories.onGiven?.();
  status.warn(
    'A ConfigurationFactory was set too late: logging has already started. Set it before the first log call, or call Configurator.reconfigure().',
  );
}
