import { PatternLayout, type Layout, type LogEvent } from '@millrace/core';
import { markBuiltIn } from '@millrace/core/internal';
import { DateFormat, definePlugin, readOptions, type Options, type Values } from '@millrace/core/spi';
import { escapeBreaks, headerField, priority, recordAttributes } from './record.js';

const os = process.getBuiltinModule('node:os');

export const bsdAttributes = {
  ...recordAttributes,
  charset: { type: 'charset', default: 'UTF-8', description: 'How the text becomes bytes.' },
} as const;

/** Writes BSD syslog records (RFC 3164). */
export class SyslogLayout implements Layout {
  static {
    markBuiltIn(this.prototype);
  }

  readonly charset: string;
  readonly #values: Values<typeof bsdAttributes>;
  readonly #date = new DateFormat('MMM dd HH:mm:ss');
  /** The host name, and the tag if there is one. */
  readonly #origin: string;
  readonly #body = new PatternLayout({ pattern: '%m%replace{ %K}{^ (\\{\\})?$}{}' });

  constructor(options: Options<typeof bsdAttributes> = {}) {
    this.#values = readOptions('SyslogLayout', bsdAttributes, options);
    this.charset = this.#values.charset;
    const { appName } = this.#values;
    const tag = appName ? ` ${headerField(appName, 32).replace(/[:[\]]/g, '_')}[${process.pid}]:` : '';
    this.#origin = headerField(os.hostname(), 255) + tag;
  }

  format(event: LogEvent): string {
    const { facility, newLine, newLineEscape } = this.#values;
    // The day is padded with a space.
    const date = this.#date.format(event.time).replace(/^(\w+ )0/, '$1 ');
    const body = this.#body.format(event);
    return `${priority(facility, event)}${date} ${this.#origin} ${escapeBreaks(event.error ? body.trimEnd() : body, newLineEscape)}${newLine ? '\n' : ''}`;
  }
}

export const bsdPlugins = {
  SyslogLayout: definePlugin({
    name: 'SyslogLayout',
    kind: 'layout',
    description: 'Writes BSD syslog records (RFC 3164).',
    attributes: bsdAttributes,
    create: (options): Layout => new SyslogLayout(options),
  }),
};
