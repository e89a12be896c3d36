import type { Appender, LogEvent } from '@millrace/core';
import { NetworkAppender, networkAttributes, type Entry } from '@millrace/shipping/internal';
import {
  APPENDER_PARTS,
  appenderSlots,
  codeScope,
  definePlugin,
  many,
  one,
  readOptions,
  type AppenderParts,
  type KeyValuePair,
  type Options,
  type Property,
} from '@millrace/core/spi';
import { fillUrl } from '../event-values.js';
import { fitLine } from '../fit-line.js';
import type { SslOptions } from '../tls/ssl.js';
import { addressOf, withoutCredentials } from './address.js';
import type { Format } from './formats/format.js';
import { FORMAT_NAMES, FORMATS } from './formats/formats.js';
import { HeaderList, isToken } from './headers.js';
import { proxyFor } from './proxy.js';
import { HttpTransport } from './transport.js';

const attributes = {
  ...networkAttributes,
  url: {
    type: 'name',
    required: true,
    fill: fillUrl,
    description: 'Where to send. A user and password in it become basic authentication.',
  },
  format: {
    type: FORMAT_NAMES,
    default: 'lines',
    description: "The body of a request: the layout's lines, a JSON array, or what one kind of store takes.",
  },
  method: { type: 'name', default: 'POST', description: 'The HTTP method.' },
  proxy: {
    type: 'name',
    fill: fillUrl,
    description: "A proxy's URL, or none. If left out, HTTP_PROXY and its kin count where NODE_USE_ENV_PROXY is 1.",
  },
  readTimeoutMillis: {
    type: 'integer',
    default: 30_000,
    description: 'How long an answer may take; 0 for the default.',
  },
  verifyHostname: { type: 'boolean', default: true, description: 'Check that the certificate is for this host.' },
  batchSize: {
    type: 'integer',
    description: 'The most events in one request. If left out, 1 for the format lines, and 1000 for the others.',
  },
  maxEventSize: {
    type: 'size',
    description:
      "A layout's text is cut to this so that it stays valid. If left out, 256 KB for the format loki, and no limit for the others.",
  },
  gzip: { type: 'boolean', default: false, aliases: ['compress'], description: 'Compress each body.' },
} as const;

/** The options of an HttpAppender. */
export interface HttpAppenderOptions extends Options<typeof attributes>, AppenderParts {
  /** A value may have lookups, which are resolved for each event. Events whose headers differ never share a request. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Loki's labels, or OTLP's resource attributes. A value may have lookups, which are resolved for each event. */
  readonly pairs?: readonly KeyValuePair[] | undefined;
  readonly ssl?: SslOptions | undefined;
}

/** Sends events in HTTP requests, and keeps each until the collector has taken it or it turns out to be bad. */
export class HttpAppender extends NetworkAppender {
  readonly #format: Format;
  readonly #headers: HeaderList;
  readonly #maxEventSize: number | undefined;

  constructor(options: HttpAppenderOptions);
  /** @internal */
  constructor(options: HttpAppenderOptions, scope: typeof codeScope);
  constructor(options: HttpAppenderOptions, scope: typeof codeScope = codeScope) {
    const values = readOptions('Http', attributes, options, [...APPENDER_PARTS, 'headers', 'pairs', 'ssl']);
    const { lookups } = scope;
    const { url, authorization } = addressOf(values.url, 'The url');
    if (!isToken(values.method)) throw new RangeError('The method has a character that HTTP does not allow.');
    const headers = new HeaderList(options.headers ?? {}, lookups, values.spoolDirectory !== undefined);
    if (values.spoolDirectory !== undefined && !headers.isSpooled) {
      const problem = `The header ${headers.secretOfEvent} is a credential that comes from the event, and a spool stores none.`;
      scope.report(
        'error',
        `${problem} Leave out spoolDirectory, or use a Routing with an appender for each credential.`,
      );
    }
    const choice = FORMATS[values.format];
    const { layout = choice.defaultLayout(scope), pairs = [] } = options;
    if (pairs.length > 0 && !choice.takesPairs)
      scope.report('warn', `A KeyValuePair has no effect with the format ${values.format}. Add fields in the layout.`);
    const batchSize = Math.max(values.batchSize ?? choice.batchSize, 1);
    const format = choice.create({ layout, isBatched: batchSize > 1, pairs, lookups, report: scope.report });
    const settings = {
      url,
      format: values.format,
      method: values.method.toUpperCase(),
      defaultHeaders: {
        'content-type': format.contentType,
        ...(values.gzip && { 'content-encoding': 'gzip' }),
        ...(authorization && { authorization }),
      },
      headers: headers.identity,
      batchSize,
      gzip: values.gzip,
      proxy: proxyFor(url, values.proxy),
      connectTimeout: values.connectTimeoutMillis || attributes.connectTimeoutMillis.default,
      readTimeout: values.readTimeoutMillis || attributes.readTimeoutMillis.default,
      ssl: { ...options.ssl, ...(!values.verifyHostname && { verifyHostName: false }) },
    };
    super({ ...values, spoolDirectory: headers.isSpooled ? values.spoolDirectory : undefined }, options, {
      layout,
      settings,
      address: { url: withoutCredentials(url), format: values.format, headers: headers.address },
      lookups,
      createTransport: () => new HttpTransport(settings, headers, format),
    });
    this.#format = format;
    this.#headers = headers;
    this.#maxEventSize = values.maxEventSize ?? choice.maxEventSize;
  }

  protected pack(text: string, event: LogEvent): Entry {
    // One that cannot be cut is for the collector to judge.
    const line = this.#maxEventSize ? (fitLine(text, this.#maxEventSize) ?? text) : text;
    return { data: this.#format.pack(line, event), envelope: this.#headers.envelopeOf(event) };
  }
}

export const httpPlugins = {
  Http: definePlugin({
    name: 'Http',
    kind: 'appender',
    description:
      "Sends events in HTTP requests. Each Property is a header, and each KeyValuePair a label of Loki's or a resource attribute of OTLP's.",
    attributes,
    children: {
      ...appenderSlots,
      properties: many<Property>('property'),
      pairs: many<KeyValuePair>('keyValuePair'),
      ssl: one<SslOptions>('ssl'),
    },
    create: ({ properties, ...options }, scope): Appender =>
      new HttpAppender(
        { ...options, headers: Object.fromEntries(properties.map(({ name, value }) => [name, value])) },
        scope,
      ),
  }),
};
