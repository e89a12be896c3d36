import { PatternLayout, type Layout, type LogEvent } from '@millrace/core';
import { listed, markBuiltIn } from '@millrace/core/internal';
import {
  DateFormat,
  definePlugin,
  many,
  noEffect,
  read,
  readOptions,
  showCompact,
  type KeyValuePair,
  type Options,
  type Values,
} from '@millrace/core/spi';
import { escapeBreaks, headerField, priority, recordAttributes } from './record.js';

const os = process.getBuiltinModule('node:os');

const MAX_NAME = 32;
const NO_SUCH_MESSAGE = "It is for Java's StructuredDataMessage. Fields go into the element that mdcId names.";

export const rfc5424Attributes = {
  ...recordAttributes,
  messageId: { type: 'name', description: 'The MSGID.' },
  enterpriseNumber: {
    type: 'name',
    default: '32473',
    aliases: ['ein'],
    description: 'What follows the @ in the id of an element.',
  },
  includeMDC: { type: 'boolean', default: true, description: 'Write the context and the fields as structured data.' },
  mdcId: { type: 'name', default: 'mdc', description: 'The id of that element.' },
  mdcPrefix: { type: 'name', default: '', description: 'What goes before each of their keys.' },
  mdcIncludes: { type: 'string', aliases: ['includes'], description: 'The only keys to write, with commas between.' },
  mdcExcludes: { type: 'string', aliases: ['excludes'], description: 'Keys to leave out.' },
  mdcRequired: { type: 'string', aliases: ['required'], description: 'Keys without which an event is refused.' },
  exceptionPattern: {
    type: 'string',
    default: '%ex',
    description: "How the event's error is written after the message.",
  },
  useTlsMessageFormat: {
    type: 'boolean',
    default: false,
    description: 'Put the length before each record (RFC 5425). Syslog over TLS always does.',
  },
  id: noEffect('string', NO_SUCH_MESSAGE),
  eventPrefix: noEffect('string', NO_SUCH_MESSAGE),
} as const;

/** More structured data. Each value is a conversion pattern. */
export interface LoggerFields {
  readonly pairs: readonly KeyValuePair[];
  /** The element's id; the context's element if left out. */
  readonly sdId?: string | undefined;
  readonly enterpriseId?: string | undefined;
  readonly discardIfAllFieldsAreEmpty?: boolean | undefined;
}

export const rfc5424Slots = { loggerFields: many<LoggerFields>('loggerFields') };

/** The options of an Rfc5424Layout. */
export interface Rfc5424LayoutOptions extends Options<typeof rfc5424Attributes> {
  readonly loggerFields?: readonly LoggerFields[] | undefined;
}

type Parameters = (readonly [name: string, value: string])[];

/** Writes syslog records with structured data (RFC 5424). */
export class Rfc5424Layout implements Layout {
  static {
    markBuiltIn(this.prototype);
  }

  readonly #values: Values<typeof rfc5424Attributes>;
  readonly #date = new DateFormat("yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
  /** From HOSTNAME to MSGID. */
  readonly #origin: string;
  readonly #error: Layout;
  readonly #required: readonly string[];
  readonly #elements: { readonly id: string; parametersOf(event: LogEvent): Parameters }[];

  constructor(options: Rfc5424LayoutOptions = {}) {
    const values = (this.#values = readOptions('Rfc5424Layout', rfc5424Attributes, options, ['loggerFields']));
    this.#origin = `${headerField(os.hostname(), 255)} ${headerField(values.appName, 48)} ${process.pid} ${headerField(values.messageId, 32)}`;
    this.#error = patternOf(values.exceptionPattern);
    this.#required = listOf(values.mdcRequired) ?? [];
    const idOf = (name: string = values.mdcId, number: string = values.enterpriseNumber): string =>
      sdName(`${name.slice(0, MAX_NAME - 1 - number.length)}@${number}`);

    this.#elements = (options.loggerFields ?? []).map(({ pairs, sdId, enterpriseId, discardIfAllFieldsAreEmpty }) => {
      const layouts = pairs.map(({ key, value }) => [key, patternOf(value)] as const);
      const parametersOf = (event: LogEvent): Parameters => {
        const all = layouts.map(([key, layout]) => [key, layout.format(event)] as const);
        return discardIfAllFieldsAreEmpty && all.every(([, value]) => value === '') ? [] : all;
      };
      return { id: idOf(sdId, enterpriseId), parametersOf };
    });

    const [included, excluded] = [listOf(values.mdcIncludes), listOf(values.mdcExcludes)];
    const parametersOf = (event: LogEvent): Parameters => {
      const data = listed(event, { withContext: true, writesError: !included && this.#errorText(event) !== '' });
      const keys = Object.keys(data).filter(
        (key) => included?.includes(key) !== false && !excluded?.includes(key) && read(data, key) !== undefined,
      );
      return keys.map((key) => [values.mdcPrefix + key, showCompact(read(data, key))]);
    };
    if (values.includeMDC) this.#elements.push({ id: idOf(), parametersOf });
  }

  format(event: LogEvent): string {
    const { facility, newLine, newLineEscape, useTlsMessageFormat } = this.#values;
    const missing = this.#required.find((key) => event.get(key) === undefined);
    if (missing) throw new Error(`The event lacks "${missing}", which mdcRequired names.`);
    const message = [event.message, this.#errorText(event)].filter(Boolean).join('\n');
    const rest = escapeBreaks(
      message ? `${this.#structuredData(event)} ${message}` : this.#structuredData(event),
      newLineEscape,
    );
    const record = `${priority(facility, event)}1 ${this.#date.format(event.time)} ${this.#origin} ${rest}${newLine ? '\n' : ''}`;
    return useTlsMessageFormat ? `${Buffer.byteLength(record)} ${record}` : record;
  }

  #errorText(event: LogEvent): string {
    return event.error ? this.#error.format(event).trim() : '';
  }

  /** An id may come only once in a record. */
  #structuredData(event: LogEvent): string {
    const byId = new Map<string, Parameters>();
    for (const { id, parametersOf } of this.#elements) byId.set(id, [...(byId.get(id) ?? []), ...parametersOf(event)]);
    // Line breaks go first, so that an escape of the user's choice is itself escaped.
    const valueOf = (text: string): string =>
      escapeBreaks(text, this.#values.newLineEscape).replace(/["\\\]]/g, '\\$&');
    const elements = [...byId].map(([id, parameters]) => {
      const sorted = parameters.sort(([a], [b]) => (a < b ? -1 : 1));
      return sorted.length === 0
        ? ''
        : `[${id}${sorted.map(([name, value]) => ` ${sdName(name)}="${valueOf(value)}"`).join('')}]`;
    });
    return elements.join('') || '-';
  }
}

function patternOf(pattern: string): Layout {
  return new PatternLayout({ pattern, alwaysWriteExceptions: false });
}

function listOf(text: string | undefined): string[] | undefined {
  return text ? text.split(',').map((key) => key.trim()) : undefined;
}

function sdName(text: string): string {
  return headerField(text, MAX_NAME).replace(/[="\]]/g, '_');
}

export const rfc5424Plugins = {
  Rfc5424Layout: definePlugin({
    name: 'Rfc5424Layout',
    kind: 'layout',
    description: 'Writes syslog records with structured data (RFC 5424).',
    attributes: rfc5424Attributes,
    children: rfc5424Slots,
    create: (options): Layout => new Rfc5424Layout(options),
  }),
  LoggerFields: definePlugin({
    name: 'LoggerFields',
    kind: 'loggerFields',
    description: 'More structured data. The value of each pair is a conversion pattern.',
    attributes: {
      sdId: { type: 'name', description: "The element's id; the context's element if left out." },
      enterpriseId: { type: 'name', description: "What follows the @; the layout's enterpriseNumber if left out." },
      discardIfAllFieldsAreEmpty: {
        type: 'boolean',
        default: false,
        description: 'Leave the pairs out when none has a value.',
      },
    },
    children: { pairs: many<KeyValuePair>('keyValuePair') },
    create: (fields): LoggerFields => fields,
  }),
};
