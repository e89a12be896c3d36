import { messageOf } from '@millrace/core/spi';
import { STUCK_AFTER, type Client, type KafkaProducer } from '../producer.js';
import type { ClientSettings } from './properties.js';

interface Library {
  readonly KafkaJS: { readonly Kafka: new () => { producer(config: object): Required<KafkaProducer> } };
}

/** librdkafka would keep trying for five minutes, in which nobody hears that the brokers are away. */
const DELIVERY_TIMEOUT = 30_000;

const nothing = (): void => {};
const silent = {
  error: nothing,
  warn: nothing,
  info: nothing,
  debug: nothing,
  setLogLevel: nothing,
  namespace: (): object => silent,
};

/** Confluent's client, which takes the properties as they are. */
export function confluentClient({ KafkaJS }: Library, { properties, connectTimeout, ignore }: ClientSettings): Client {
  const config: Record<string, unknown> = {
    'client.id': 'millrace',
    // Records are handed over one by one, and would otherwise leave a few at a time.
    'linger.ms': 5,
    retries: 5,
    // One request at a time keeps their order through the client's own retries.
    'max.in.flight.requests.per.connection': 1,
    'socket.connection.setup.timeout.ms': Math.max(connectTimeout, 1000),
    'delivery.timeout.ms': Math.min(connectTimeout, DELIVERY_TIMEOUT),
    ...properties,
  };
  return {
    isOwn: true,
    timeout: STUCK_AFTER,
    async connect() {
      for (;;) {
        const producer = new KafkaJS.Kafka().producer({
          ...config,
          kafkaJS: { logger: silent, retry: { retries: 0 } },
        });
        try {
          await producer.connect();
          return producer;
        } catch (error) {
          await producer.disconnect().catch(nothing);
          // Java's producer has many settings that librdkafka lacks, and only librdkafka knows which.
          const [, unknown = ''] = /No such configuration property: "(.+?)"/.exec(messageOf(error)) ?? [];
          if (!Object.hasOwn(config, unknown)) throw error;
          delete config[unknown];
          ignore(unknown);
        }
      }
    },
  };
}
