import type { Configuration } from '../configuration/configuration.js';
import { environment } from '#host';
import { platform } from '../platform/platform.js';
import { findPlugin } from '../plugins/registry.js';
import { status } from '../status/status.js';
import { messageOf } from '../value/fields.js';

/** Does what the environment asks of each of the application's configurations. */
export function applyVariables(configuration: Configuration): void {
  const { loggers } = configuration.internals.content ?? {};
  for (const entry of environment('MILLRACE_LEVELS')?.split(/[,;]/) ?? []) {
    const at = entry.lastIndexOf('=');
    const name = entry.slice(0, Math.max(at, 0)).trim();
    try {
      if (entry.trim()) loggers?.named(/^root$/i.test(name) ? '' : name).setLevel(entry.slice(at + 1));
    } catch (error) {
      status.error(`MILLRACE_LEVELS: "${entry.trim()}" is left out: ${messageOf(error)}`);
    }
  }
  // The package reads the variable itself. To look into its plugin loads it, in time to keep the first events.
  const isAsked = !/^(?:|0|false|off|no)$/i.test(environment('MILLRACE_CONTROL') ?? '');
  if (isAsked && platform.hasFiles && !findPlugin('Control')?.create)
    status.warn('MILLRACE_CONTROL has no effect without the package @millrace/control. Install it, or import it.');
}
