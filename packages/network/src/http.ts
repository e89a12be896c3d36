import { PatternLayout, type Appender, type Layout, type LogEvent } from '@millrace/core';
import {
  APPENDER_PARTS,
  appenderSlots,
  codeScope,
  definePlugin,
  many,
  one,
  readOptions,
  type AppenderParts,
  type Lookups,
  type Options,
  type Property,
} from '@millrace/core/spi';
import { NetworkAppender, networkAttributes } from './shipping/appender.js';
import type { Parcel } from './shipping/transport.js';
import type { SslOptions } from './tls/ssl.js';
import { HttpTransport } from './transports/http.js';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

const attributes = {
  ...networkAttributes,
  url: {
    type: 'name',
    required: true,
    description: 'Where to send. A user and password in it become basic authentication.',
  },
  method: { type: 'name', default: 'POST', description: 'The HTTP method.' },
  readTimeoutMillis: {
    type: 'integer',
    default: 30_000,
    description: 'How long an answer may take; 0 for the default.',
  },
  verifyHostname: { type: 'boolean', default: true, description: 'Check that the certificate is for this host.' },
  batchSize: {
    type: 'integer',
    default: 1,
    description: 'The most events in one request. Above 1, each is a line of the body.',
  },
  gzip: { type: 'boolean', default: false, aliases: ['compress'], description: 'Compress each body.' },
} as const;

/** The options of an HttpAppender. */
export interface HttpAppenderOptions extends Options<typeof attributes>, AppenderParts {
  /** A value may have lookups, which are resolved for each event. A batch gets those of its first. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly ssl?: SslOptions | undefined;
}

/** Sends events in HTTP requests, and tries again after a network error, a 429 or a 5xx. */
export class HttpAppender extends NetworkAppender {
  readonly #isBatched: boolean;
  readonly #changing: readonly (readonly [name: string, value: string])[];
  readonly #lookups: Lookups;

  constructor(options: HttpAppenderOptions);
  /** @internal */
  constructor(options: HttpAppenderOptions, scope: typeof codeScope);
  constructor(options: HttpAppenderOptions, { lookups }: typeof codeScope = codeScope) {
    const values = readOptions('Http', attributes, options, [...APPENDER_PARTS, 'headers', 'ssl']);
    const url = URL.canParse(values.url) ? new URL(values.url) : undefined;
    // It is not quoted, since it may hold a credential.
    if (!url || !/^https?:$/.test(url.protocol)) throw new RangeError('The url is not an http or https URL.');
    const given = Object.entries(options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const);
    if (![values.method, ...given.map(([name]) => name)].every((word) => TOKEN.test(word)))
      throw new RangeError("The method or a header's name has a character that HTTP does not allow.");
    const layout: Layout = options.layout ?? PatternLayout.createDefaultLayout();
    const isBatched = values.batchSize > 1;
    const type = layout.contentType ?? `text/plain; charset=${layout.charset ?? 'UTF-8'}`;
    const settings = {
      url,
      method: values.method.toUpperCase(),
      headers: {
        'content-type': isBatched ? type.replace(/^application\/json.*/, 'application/x-ndjson') : type,
        ...(values.gzip && { 'content-encoding': 'gzip' }),
        ...Object.fromEntries(given.map(([name, value]) => [name, headerValue(value)])),
      },
      batchSize: Math.max(values.batchSize, 1),
      gzip: values.gzip,
      connectTimeout: values.connectTimeoutMillis || attributes.connectTimeoutMillis.default,
      readTimeout: values.readTimeoutMillis || attributes.readTimeoutMillis.default,
      ssl: { ...options.ssl, ...(!values.verifyHostname && { verifyHostName: false }) },
    };
    super(values, options, { layout, settings, createTransport: () => new HttpTransport(settings) });
    this.#isBatched = isBatched;
    this.#changing = given.filter(([, value]) => value.includes('${'));
    this.#lookups = lookups;
  }

  protected pack(text: string, event: LogEvent): Parcel {
    const data = this.encode(this.#isBatched && !text.endsWith('\n') ? `${text}\n` : text);
    if (this.#changing.length === 0) return { data };
    const headers = this.#changing.map(([name, value]) => [name, headerValue(this.#lookups.resolve(value, { event }))]);
    return { data, headers: Object.fromEntries(headers) as Record<string, string> };
  }
}

/** What a header cannot hold is percent-encoded. */
function headerValue(text: string): string {
  return text.trim().replace(/[^ -~]+/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

export const httpPlugins = {
  Http: definePlugin({
    name: 'Http',
    kind: 'appender',
    description: 'Sends events in HTTP requests. Each Property is a header.',
    attributes,
    children: { ...appenderSlots, properties: many<Property>('property'), ssl: one<SslOptions>('ssl') },
    create: ({ properties, ...options }, scope): Appender =>
      new HttpAppender(
        { ...options, headers: Object.fromEntries(properties.map(({ name, value }) => [name, value])) },
        scope,
      ),
  }),
};
