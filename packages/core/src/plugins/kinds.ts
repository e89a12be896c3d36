import { shared } from '../host/shared.js';

/** The kinds that our own packages have a place for, whether or not those are loaded. */
export const OUR_KINDS: readonly string[] = `
  appender layout filter converter lookup patternSelector arbiter rewritePolicy policy action condition strategy sorter
  purgePolicy configuration properties property customLevels customLevel appenders loggers logger appenderRef
  keyValuePair patternMatch replace routes route failovers additionalField loggerFields ssl keyStore trustStore
  socketOptions socketPreferences monitorResources monitorResource service`
  .trim()
  .split(/\s+/);

/** Every kind that something takes. A plugin makes a new one by having a slot for it. */
export const kinds: Set<string> = shared('plugin kinds', () => new Set<string>());

for (const kind of OUR_KINDS) kinds.add(kind);
