import type { Configuration } from '../configuration/configuration.js';
import { toPath } from '../configuration/reading/source.js';
import { hasMethod } from '../plugins/arguments.js';
import { status } from '../status/status.js';
import { splitFiles } from './locate.js';

/** A configuration, or the path or URL of its file. Several files merge. */
export type ConfigurationInput = Configuration | string | URL | readonly (string | URL)[];

/** What `reconfigure` was given. As the listener of a signal or a watcher it gets two arguments, which are not for it. */
export function inputAmong(given: readonly unknown[]): ConfigurationInput | undefined {
  return given.length === 1 || hasMethod(given[0], 'getRootLogger')
    ? (given[0] as ConfigurationInput | undefined)
    : undefined;
}

/** Throws for what is neither a configuration nor files. */
export function isConfiguration(input: ConfigurationInput): input is Configuration {
  if ([input].flat().every((file) => typeof file === 'string' || file instanceof URL)) return false;
  if (hasMethod(input, 'getRootLogger')) return true;
  throw new TypeError('A configuration is what builder.build() or fromObject() returns, or the path or URL of a file.');
}

/** The absolute paths that an input names. */
export function filesOf(input: Exclude<ConfigurationInput, Configuration>): string[] {
  const files = typeof input === 'string' ? splitFiles(input) : [input].flat().map(toPath);
  if (files.length === 0) status.warn('No file is named, so a factory or the default configuration is used.');
  return files;
}
