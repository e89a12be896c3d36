import type { Appender, Layout } from '@millrace/core';
import type { Entry } from '@millrace/shipping/internal';
import { codeScope, definePlugin, readOptions, type Options } from '@millrace/core/spi';
import { BaseSocketAppender, SOCKET_PARTS, socketAttributes, socketSlots, type SocketParts } from './socket.js';
import { bsdAttributes, SyslogLayout } from './syslog/bsd-layout.js';
import { unframed } from './syslog/frame.js';
import { escapeBreaks } from './syslog/record.js';
import { rfc5424Attributes, Rfc5424Layout, rfc5424Slots, type Rfc5424LayoutOptions } from './syslog/rfc5424-layout.js';

const attributes = {
  ...socketAttributes,
  ...bsdAttributes,
  ...rfc5424Attributes,
  port: { type: 'integer', description: "The collector's port; 514 if left out, or 6514 for TLS." },
  format: {
    type: ['BSD', 'RFC5424'],
    default: 'BSD',
    description: 'The form of a record. BSD has no structured data.',
  },
} as const;

/** The options of a SyslogAppender. With a `layout`, that writes the whole record. */
export type SyslogAppenderOptions = Options<typeof attributes> &
  SocketParts &
  Pick<Rfc5424LayoutOptions, 'loggerFields'>;

/** Sends syslog records, framed so that no message can end one or begin another. */
export class SyslogAppender extends BaseSocketAppender {
  readonly #newLine: boolean;
  readonly #escape: string;
  readonly #countsOctets: boolean;

  constructor(options: SyslogAppenderOptions);
  /** @internal */
  constructor(options: SyslogAppenderOptions, scope: typeof codeScope);
  constructor(options: SyslogAppenderOptions, scope: typeof codeScope = codeScope) {
    const values = readOptions('Syslog', attributes, options, [...SOCKET_PARTS, 'loggerFields']);
    const pick = (declared: object): object =>
      Object.fromEntries(Object.entries(values).filter(([key]) => key in declared));
    const bare = { newLine: false, useTlsMessageFormat: false };
    const layout: Layout =
      options.layout ??
      (values.format === 'BSD'
        ? new SyslogLayout({ ...pick(bsdAttributes), newLine: false })
        : new Rfc5424Layout({ ...pick(rfc5424Attributes), ...bare, loggerFields: options.loggerFields }));
    if (values.format === 'BSD' && (values.messageId ?? options.loggerFields?.[0])) {
      scope.report('info', 'messageId and structured data have no effect without format="RFC5424".');
    }
    const isTls = options.ssl !== undefined || values.protocol === 'SSL' || values.protocol === 'TLS';
    super({ ...values, port: values.port ?? (isTls ? 6514 : 514) }, options, layout, scope);
    this.#newLine = values.newLine;
    this.#escape = values.newLineEscape;
    this.#countsOctets = isTls || values.useTlsMessageFormat;
  }

  /** On a stream each record has a length before it, or a line break after it (RFC 6587). */
  protected override pack(text: string): Entry | string {
    const written = unframed(text);
    const isCounted = this.#countsOctets || written.isCounted;
    const ending = this.#newLine || (this.transport === 'tcp' && !isCounted) ? '\n' : '';
    return this.packRecord({ record: escapeBreaks(written.record, this.#escape), isCounted, ending });
  }
}

export const syslogPlugins = {
  Syslog: definePlugin({
    name: 'Syslog',
    kind: 'appender',
    description: 'Sends syslog records over TCP, TLS or UDP. With a layout, that writes the whole record.',
    attributes,
    children: { ...socketSlots, ...rfc5424Slots },
    create: (options, scope): Appender => new SyslogAppender(options, scope),
  }),
};
