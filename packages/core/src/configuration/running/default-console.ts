import type { Appender } from '../../event/contract.js';
import { platform } from '../../platform/platform.js';
import { markBuiltIn } from '../../runtime/built-in.js';

/** What Log4j uses for a configuration that has no root logger. */
export const LOG4J_PATTERN: string = '%d{HH:mm:ss.SSS} [%t] %-5level %logger{36} - %msg%n';

export const DEFAULT_CONSOLE: string = 'DefaultConsole';

/** Where events go when nothing says where. Most applications never use it, so it is made at its first event. */
export function defaultConsole(pattern?: string): Appender {
  const name = DEFAULT_CONSOLE;
  let console: Appender | undefined;
  const appender: Appender = {
    name,
    append: (event) => (console ??= platform.defaultConsole(name, pattern)).append(event),
    flush: () => console?.flush?.(),
  };
  markBuiltIn(appender);
  return appender;
}
