import type { Configuration } from '../configuration/configuration.js';
import { Level, toLevel } from '../event/level.js';
import { platform } from '../platform/platform.js';
import { describeProblem, type Problem } from '../plugins/problem.js';
import { setShutdownTimeout } from '../runtime/timeouts.js';
import { reportAt, resetStatus, status } from '../status/status.js';

/** Gives the thread a configuration's `status` and `shutdownTimeout`. */
export function applySettings(configuration: Configuration): void {
  const { settings } = configuration.internals;
  resetStatus(settings.status ?? Level.WARN);
  setShutdownTimeout(settings.shutdownTimeout);
}

/** Shows a mistake in a configuration, if that one's own `status` lets it. */
export function reportProblem(configuration: Configuration, problem: Problem): void {
  const shown = configuration.internals.settings.status ?? Level.WARN;
  reportAt(shown, toLevel(problem.severity), describeProblem(problem));
}

/** Watches the files of a configuration as its `monitorInterval` says. Returns what stops that, if it does. */
export function monitor(
  configuration: Configuration,
  wasWatching: boolean,
  changed: () => void,
): (() => void) | undefined {
  const { settings, sources, monitored = [] } = configuration.internals;
  const files = sources.filter((source) => source.isFile);
  if (settings.monitorInterval > 0 && files.length + monitored.length > 0)
    return platform.watch(files, monitored, settings.monitorInterval, changed);
  if (settings.monitorInterval > 0)
    status.warn('monitorInterval has no effect: this configuration has no file to watch.');
  else if (wasWatching) status.info('The configuration has no monitorInterval, so no file is watched any more.');
  return undefined;
}
