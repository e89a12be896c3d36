import { PatternLayout, type Appender, type LogEvent } from '@millrace/core';
import {
  hasMethod,
  hexEscape,
  safeWord,
  sharedState,
  wrongArgument,
  withEscape,
  type Fill,
} from '@millrace/core/internal';
import { NetworkAppender, networkAttributes, type Entry } from '@millrace/shipping/internal';
import {
  APPENDER_PARTS,
  appenderSlots,
  codeScope,
  definePlugin,
  many,
  noEffect,
  readOptions,
  safeName,
  status,
  type AppenderParts,
  type Lookups,
  type Options,
  type Property,
} from '@millrace/core/spi';
import { givenClient } from './clients/given.js';
import { installedClient } from './clients/installed.js';
import { MAX_TIMEOUT, normalized } from './clients/properties.js';
import type { KafkaProducer } from './producer.js';
import { KafkaTransport, type Envelope } from './transport.js';

/** The loggers of Kafka's clients. Log4j knows the first. */
const CLIENT_LOGGER = /^(?:org\.apache\.kafka|kafkajs|(?:lib)?rdkafka)(?:\.|$)/i;

const fillTopic: Fill = (resolve) => resolve((value) => safeWord(value, /^[\w-][\w.-]*$/));

/** A value from an event must not add a broker to a list, or end a quoted text. */
const inProperty = (value: string): string => safeName(value).replace(/[,:"'\s]/g, hexEscape);

const attributes = {
  ...networkAttributes,
  topic: { type: 'name', required: true, fill: fillTopic, description: 'The topic.' },
  key: {
    type: 'string',
    description:
      'The key of each record, which may have lookups such as $${ctx:tenant}. Records with one key keep their order.',
  },
  sendEventTimestamp: {
    type: 'boolean',
    default: false,
    description: 'Give each record the time of its event, and not that of sending.',
  },
  syncSend: noEffect('boolean', 'A log call never waits, and an event is kept until the brokers acknowledge it.'),
  retryCount: noEffect('integer', 'An event is tried again until it is delivered or turns out to be bad.'),
} as const;

/** The options of a KafkaAppender. It needs either `producer` or `properties`. */
export interface KafkaAppenderOptions extends Options<typeof attributes>, AppenderParts {
  /** The application's own producer. The appender connects it, and never disconnects it. */
  readonly producer?: KafkaProducer | undefined;
  /** For a producer of the appender's own, by Kafka's names, such as `bootstrap.servers`. */
  readonly properties?: Readonly<Record<string, string>> | undefined;
}

/** A number for each of the application's producers, by which the appenders that use one share a queue. */
const producers = sharedState('kafka producers', () => ({ numbers: new WeakMap<KafkaProducer, number>(), count: 0 }));

/** Sends events to a Kafka topic, and keeps each until the brokers have acknowledged it. */
export class KafkaAppender extends NetworkAppender {
  readonly #key: string | undefined;
  readonly #sendsTime: boolean;
  readonly #lookups: Lookups;

  constructor(options: KafkaAppenderOptions);
  /** @internal */
  constructor(options: KafkaAppenderOptions, scope: typeof codeScope);
  constructor(options: KafkaAppenderOptions, { lookups, report }: typeof codeScope = codeScope) {
    const values = readOptions('Kafka', attributes, options, [...APPENDER_PARTS, 'producer', 'properties']);
    const { name, topic } = values;
    const { producer } = options;
    if (!/^[\w.-]{1,249}$/.test(topic))
      throw new RangeError(`"${topic}" cannot be a topic, which has only letters, digits, ".", "_" and "-".`);
    if (producer !== undefined && !hasMethod(producer, 'send'))
      wrongArgument('A producer has a send() method', producer);
    if (producer && options.properties) report('warn', 'The properties have no effect beside a producer.');
    if (producer && !producers.numbers.has(producer)) producers.numbers.set(producer, ++producers.count);
    const properties = producer ? {} : normalized(options.properties ?? {});
    const connectTimeout = Math.min(
      values.connectTimeoutMillis || attributes.connectTimeoutMillis.default,
      MAX_TIMEOUT,
    );
    const ignore = (property: string): void =>
      status.warn(`The property ${property} of the appender "${name}" has no effect with the installed Kafka client.`);
    const client = producer ? givenClient(producer) : installedClient({ properties, connectTimeout, ignore });
    super(values, options, {
      layout: options.layout ?? PatternLayout.createDefaultLayout(),
      settings: { topic, properties, connectTimeout, producer: producer && producers.numbers.get(producer) },
      // Brokers come and go, while the topic stays.
      address: { topic },
      lookups,
      createTransport: () => new KafkaTransport(topic, client, 1.5 * connectTimeout),
    });
    this.#key = values.key;
    this.#sendsTime = values.sendEventTimestamp;
    this.#lookups = lookups;
  }

  protected override isUnwanted({ loggerName }: LogEvent): boolean {
    return CLIENT_LOGGER.test(loggerName);
  }

  protected pack(text: string, event: LogEvent): Entry {
    const data = this.encode(text);
    if (this.#key === undefined && !this.#sendsTime) return { data };
    const envelope: Envelope = {
      key: this.#key && this.#lookups.resolveOrKeep(this.#key, { event, escape: undefined }),
      timestamp: this.#sendsTime ? String(event.time) : undefined,
    };
    return { data, envelope: JSON.stringify(envelope) };
  }
}

export const kafkaPlugins = {
  Kafka: definePlugin({
    name: 'Kafka',
    kind: 'appender',
    description: "Sends events to a Kafka topic, with the client that is installed. Each Property is the producer's.",
    attributes,
    children: { ...appenderSlots, properties: withEscape(many<Property>('property'), inProperty) },
    create: ({ properties, ...options }, scope): Appender =>
      new KafkaAppender(
        { ...options, properties: Object.fromEntries(properties.map(({ name, value }) => [name, value])) },
        scope,
      ),
  }),
};
