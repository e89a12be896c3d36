import type { Layout, LogEvent } from '@millrace/core';
import { markBuiltIn } from '@millrace/core/internal';
import {
  codeScope,
  definePlugin,
  many,
  noEffect,
  readOptions,
  type KeyValuePair,
  type Options,
} from '@millrace/core/spi';
import { indent } from './encoding/indent.js';
import { JsonTemplateLayout } from './template-layout.js';
import { JSON_LAYOUT } from './template/built-in.js';
import { use } from './template/use.js';

const attributes = {
  compact: { type: 'boolean', default: false, description: 'Write no line breaks or indents.' },
  eventEol: { type: 'boolean', default: false, description: 'End each event with a line break, even when compact.' },
  endOfLine: { type: 'string', description: 'That line break; CRLF if left out, as in Log4j.' },
  complete: { type: 'boolean', default: false, description: 'Make each file one JSON array.' },
  header: { type: 'string', default: '[', description: 'What starts a complete file.' },
  footer: { type: 'string', default: ']', description: 'What ends a complete file.' },
  properties: {
    type: 'boolean',
    default: false,
    description: 'Write the ThreadContext too in contextMap, which always has the fields.',
  },
  propertiesAsList: { type: 'boolean', default: false, description: 'Write contextMap as a list of keys and values.' },
  locationInfo: { type: 'boolean', default: false, description: 'Write where the call was made.' },
  includeStacktrace: { type: 'boolean', default: true, description: 'Write the stacks of errors.' },
  stacktraceAsString: {
    type: 'boolean',
    default: false,
    description: 'Write a stack as text, not as a list of frames.',
  },
  includeTimeMillis: { type: 'boolean', default: false, description: 'Write timeMillis in place of instant.' },
  includeNullDelimiter: { type: 'boolean', default: false, description: 'End each event with a zero byte.' },
  objectMessageAsJsonObject: {
    type: 'boolean',
    default: false,
    description: 'Write a message that is an object as one.',
  },
  charset: { type: 'charset', default: 'UTF-8', description: 'How the text becomes bytes.' },
  includeNanoTime: noEffect('boolean', 'Times are in milliseconds.'),
} as const;

/** The options of a JsonLayout. */
export interface JsonLayoutOptions extends Options<typeof attributes> {
  /** Members added to each event. A value may have lookups. */
  readonly pairs?: readonly KeyValuePair[] | undefined;
}

/** Writes events in the fixed form of Log4j's JsonLayout. */
export class JsonLayout implements Layout {
  static {
    markBuiltIn(this.prototype);
  }

  readonly charset: string;
  readonly contentType: string;
  readonly header: string | undefined;
  readonly #footer: string | undefined;
  readonly #inner: JsonTemplateLayout;
  readonly #isCompact: boolean;
  readonly #ending: string;
  #separator = '';

  constructor(options?: JsonLayoutOptions);
  /** @internal */
  constructor(options: JsonLayoutOptions, scope: typeof codeScope);
  constructor(options: JsonLayoutOptions = {}, scope: typeof codeScope = codeScope) {
    const values = readOptions('JsonLayout', attributes, options, ['pairs']);
    const { instant, ...rest } = JSON_LAYOUT;
    const eventTemplate = {
      ...(values.includeTimeMillis ? { timeMillis: use('timestamp', '', { epoch: { unit: 'millis' } }) } : { instant }),
      ...rest,
      message: use('message', '', { stringified: !values.objectMessageAsJsonObject }),
      thrown: {
        ...rest.thrown,
        extendedStackTrace: use('exception', 'stackTrace', { stringified: values.stacktraceAsString }),
      },
      contextMap: use(values.properties ? 'mdc' : 'map', '', {
        list: values.propertiesAsList,
        omitEmpty: !values.properties,
      }),
    };
    const { charset, locationInfo: locationInfoEnabled, includeStacktrace: stackTraceEnabled } = values;
    this.#inner = new JsonTemplateLayout(
      {
        eventTemplate,
        additionalFields: options.pairs,
        eventDelimiter: '',
        charset,
        locationInfoEnabled,
        stackTraceEnabled,
      },
      scope,
    );
    const eol = values.endOfLine ?? (values.compact && !values.eventEol ? '' : '\r\n');
    this.charset = charset;
    this.contentType = this.#inner.contentType;
    this.header = values.complete ? values.header + eol : undefined;
    this.#footer = values.complete ? eol + values.footer + eol : undefined;
    this.#isCompact = values.compact;
    this.#ending = eol + (values.includeNullDelimiter ? '\0' : '');
  }

  /** @internal `millrace search` reads lines back by it. */
  get template(): unknown {
    return this.#inner.template;
  }

  /** It is read when a file ends, so the next event is the first of its array. */
  get footer(): string | undefined {
    this.#separator = '';
    return this.#footer;
  }

  format(event: LogEvent): string {
    const json = this.#inner.format(event);
    const separator = this.#separator;
    if (this.header !== undefined) this.#separator = ', ';
    return separator + (this.#isCompact ? json : indent(json)) + this.#ending;
  }
}

export const jsonLayoutPlugins = {
  JsonLayout: definePlugin({
    name: 'JsonLayout',
    kind: 'layout',
    description: "Writes events in the fixed form of Log4j's JsonLayout.",
    attributes,
    children: { pairs: many<KeyValuePair>('keyValuePair') },
    create: (options, scope): Layout => new JsonLayout(options, scope),
  }),
};
