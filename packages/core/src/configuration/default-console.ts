import { ConsoleAppender } from '../appenders/console.js';
import type { Appender } from '../event/contract.js';
import { PatternLayout } from '../pattern/pattern-layout.js';
import { markBuiltIn } from '../runtime/built-in.js';

const PATTERN =
  '%style{%d{HH:mm:ss.SSS}}{dim} %highlight{%-5level}{TRACE=dim} %notEmpty{%cyan{%logger} }%msg%notEmpty{ %style{%fields}{dim}}%n';

/** What Log4j uses for a configuration that has no root logger. */
export const LOG4J_PATTERN: string = '%d{HH:mm:ss.SSS} [%t] %-5level %logger{36} - %msg%n';

/** Where events go when nothing says where. Most applications never use it, so it is made at its first event. */
export function defaultConsole(pattern: string = PATTERN): Appender {
  const name = 'DefaultConsole';
  let console: Appender | undefined;
  const appender: Appender = {
    name,
    append: (event) =>
      (console ??= new ConsoleAppender({ name, layout: new PatternLayout({ pattern, noConsoleNoAnsi: true }) })).append(
        event,
      ),
    flush: () => console?.flush?.(),
  };
  markBuiltIn(appender);
  return appender;
}
