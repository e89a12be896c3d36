import { LoggerContext, type Configuration } from '@millrace/core';
import { loadConfiguration, splitFiles } from '@millrace/core/spi';

/** Reads and builds a file, or several with commas between, without starting it. Throws a ConfigurationError. */
export function load(files: string): Configuration {
  return loadConfiguration(new LoggerContext('Command'), splitFiles(files));
}
