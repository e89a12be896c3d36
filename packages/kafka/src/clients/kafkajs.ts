import type { Socket } from 'node:net';
import { fs } from '@millrace/core/internal';
import type { Client, KafkaProducer } from '../producer.js';
import { MAX_TIMEOUT, type ClientSettings } from './properties.js';

interface Library {
  readonly Kafka: new (config: object) => {
    producer(config: object): Required<Omit<KafkaProducer, 'send'>> & { send(record: object): Promise<unknown> };
  };
  readonly Partitioners?: { readonly DefaultPartitioner: unknown };
}

interface SocketRequest {
  readonly host: string;
  readonly port: number;
  readonly ssl: object | undefined;
  readonly onConnect: () => void;
}

/** KafkaJS has no other codec of its own. */
const GZIP = 1;

/** KafkaJS, with the properties that it has a setting for. */
export function kafkajsClient({ Kafka, Partitioners }: Library, settings: ClientSettings): Client {
  const left = new Map(Object.entries(settings.properties));
  const take: Take = (name) => {
    const value = left.get(name);
    left.delete(name);
    return value;
  };
  const protocol = take('security.protocol')?.toUpperCase() ?? '';
  const requestTimeout = Math.min(Number(take('request.timeout.ms') ?? settings.connectTimeout), MAX_TIMEOUT);
  const config = {
    brokers: take('bootstrap.servers')!
      .split(',')
      .map((broker) => broker.trim().replace(/^\w+:\/\//, '')),
    clientId: take('client.id') ?? 'millrace',
    ssl: protocol.endsWith('SSL') ? tlsOptions(take) : undefined,
    sasl: protocol.startsWith('SASL') ? login(take) : undefined,
    connectionTimeout: settings.connectTimeout,
    requestTimeout,
    // Enough for a new topic to get its leader. Longer waits are the appender's own, which do not hold the process.
    retry: { retries: 2, initialRetryTime: 100 },
    logCreator: () => (): void => {},
  };
  const acks = take('acks') ?? 'all';
  const isGzipped = left.get('compression.type') === 'gzip';
  if (isGzipped || left.get('compression.type') === 'none') take('compression.type');
  const options = {
    acks: acks === 'all' ? -1 : Number(acks),
    timeout: requestTimeout,
    ...(isGzipped && { compression: GZIP }),
  };
  const allowAutoTopicCreation = take('allow.auto.create.topics') !== 'false';
  for (const name of left.keys()) settings.ignore(name);

  return {
    isOwn: true,
    // Its own retries multiply, so that brokers which hang would keep it waiting for minutes.
    timeout: Math.max(settings.connectTimeout, requestTimeout),
    async connect(ending) {
      const producer = new Kafka({ ...config, socketFactory: socketsUntil(ending) }).producer({
        createPartitioner: Partitioners?.DefaultPartitioner,
        allowAutoTopicCreation,
      });
      try {
        await producer.connect();
      } catch (error) {
        await producer.disconnect().catch(() => {});
        throw error;
      }
      return { send: (record) => producer.send({ ...record, ...options }), disconnect: () => producer.disconnect() };
    },
  };
}

/** KafkaJS cannot be told to drop what it is waiting for, but it does so when a broker hangs up. */
function socketsUntil(ending: AbortSignal): (to: SocketRequest) => Socket {
  const open = new Set<Socket>();
  ending.addEventListener('abort', () => open.forEach((socket) => socket.destroy().emit('end')));
  return ({ host, port, ssl, onConnect }) => {
    ending.throwIfAborted();
    const net = process.getBuiltinModule('node:net');
    const servername = net.isIP(host) ? undefined : host;
    const socket = ssl
      ? process.getBuiltinModule('node:tls').connect({ host, port, servername, ...ssl }, onConnect)
      : net.connect({ host, port }, onConnect);
    open.add(socket);
    return socket.setKeepAlive(true, 60_000).on('close', () => open.delete(socket));
  };
}

type Take = (name: string) => string | undefined;

function login(take: Take): object {
  const mechanism = (take('sasl.mechanism') ?? 'plain').toLowerCase();
  return { mechanism, username: take('sasl.username'), password: take('sasl.password') };
}

function tlsOptions(take: Take): object {
  const read = (name: string): Buffer | undefined => {
    const file = take(name);
    return file === undefined ? undefined : fs.readFileSync(file);
  };
  const [keyPassword, storePassword] = [take('ssl.key.password'), take('ssl.keystore.password')];
  return {
    ca: read('ssl.ca.location') ?? take('ssl.ca.pem'),
    cert: read('ssl.certificate.location') ?? take('ssl.certificate.pem'),
    key: read('ssl.key.location') ?? take('ssl.key.pem'),
    pfx: read('ssl.keystore.location'),
    passphrase: storePassword ?? keyPassword,
    ...(take('ssl.endpoint.identification.algorithm') === 'none' && { checkServerIdentity: () => undefined }),
  };
}
