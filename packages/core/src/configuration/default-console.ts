import { ConsoleAppender } from '../appenders/console.js';
import type { Appender } from '../event/contract.js';
import { PatternLayout } from '../pattern/pattern-layout.js';

const PATTERN =
  '%style{%d{HH:mm:ss.SSS}}{dim} %highlight{%-5level}{TRACE=dim} %notEmpty{%cyan{%logger} }%msg%notEmpty{ %style{%fields}{dim}}%n';

/** Where events go when no root logger is configured. */
export function defaultConsole(): Appender {
  return new ConsoleAppender({
    name: 'DefaultConsole',
    layout: new PatternLayout({ pattern: PATTERN, noConsoleNoAnsi: true }),
  });
}
