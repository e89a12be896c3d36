import type { Configuration, ConfigurationOwner } from '../configuration/configuration.js';
import type { RewritePolicy } from '../event/contract.js';
import { configuring, workingFolder } from '../runtime/configuring.js';
import { filesOf, isConfiguration, type ConfigurationInput } from './input.js';
import { loadConfiguration, loadFound, sourceOf } from './locate.js';

/** Where a context's configuration comes from, at first and at each reload. */
export interface Origin {
  /** Undefined if they have to be looked for. */
  readonly files: readonly string[] | undefined;
  make(running: Configuration | undefined): Configuration;
  /** The same name for all configurations that were read from the same files. The default configuration has none. */
  sourceOf(made: Configuration): string | undefined;
  started?(made: Configuration): void;
}

/** What a context is running, for the worker threads that are started. */
export interface InForce {
  readonly configuration?: Configuration | undefined;
  readonly source?: string | undefined;
  readonly policies: readonly RewritePolicy[];
  /** The names of their appenders. */
  readonly taps: readonly string[];
}

/** How a configuration passes from a thread to its workers. A platform that has such threads fills it in. */
export interface Workers {
  /** Has each worker that starts from now on get what is in force then. */
  offer(inForce: () => InForce): void;
  /** In a worker, where the configuration comes from in the place of `found`. */
  inherit(context: ConfigurationOwner, found: Origin): Origin;
}

export const workers: Workers = { offer() {}, inherit: (_, found) => found };

/** What the application has asked for. */
export function givenOrigin(context: ConfigurationOwner, input: ConfigurationInput): Origin {
  if (!isConfiguration(input)) {
    const files = filesOf(input);
    return inThisFolder(files, () => loadConfiguration(context, files));
  }
  let count = 0;
  return {
    files: [],
    make: () => (count++ === 0 ? input : input.internals.recreate()),
    sourceOf: () => input.internals.sources[0]?.location ?? 'code',
  };
}

/** What the environment, the working folder and the factories say. */
export function foundOrigin(context: ConfigurationOwner): Origin {
  return inThisFolder(undefined, (running) => loadFound(context, running));
}

/** Relative paths always start at the present working folder. */
function inThisFolder(files: Origin['files'], make: Origin['make']): Origin {
  const folder = workingFolder();
  return {
    files,
    make: (running) => configuring(folder, () => make(running)),
    sourceOf: (made) => configuring(folder, () => sourceOf(made, files)),
  };
}
