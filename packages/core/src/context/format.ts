// What the configurations and the factories of the file formats have in common.
import { Configuration } from '../configuration/configuration.js';
import type { ConfigurationSource } from '../configuration/reading/source.js';
import { ConfigurationFactory } from './factory.js';
import type { LoggerContext } from './logger-context.js';

/** A configuration that is read from a text. A format overrides `parse`. */
export abstract class FormatConfiguration extends Configuration {
  constructor(context: LoggerContext | undefined, source: ConfigurationSource) {
    super(context, source);
  }
}

/** The factory of one format. */
export interface FormatFactory extends ConfigurationFactory {
  getSupportedTypes(): readonly string[];
  getConfiguration(context: LoggerContext, source: ConfigurationSource | undefined): Configuration | undefined;
}

/** The base of a factory that makes a `Format` of each file with one of these extensions. */
export function factoryOf(
  Format: new (context: LoggerContext, source: ConfigurationSource) => Configuration,
  extensions: readonly string[],
): (new () => FormatFactory) & Omit<typeof ConfigurationFactory, 'prototype'> {
  return class extends ConfigurationFactory {
    override order: number = 5;
    readonly isRanked = true;

    getSupportedTypes(): readonly string[] {
      return [...extensions];
    }

    getConfiguration(context: LoggerContext, source: ConfigurationSource | undefined): Configuration | undefined {
      return source && new Format(context, source);
    }
  };
}
