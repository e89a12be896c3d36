import { absolutePath, fs } from '@millrace/core/internal';

/** What a client is made from. */
export interface ClientSettings {
  /** By librdkafka's names, most of which are Java's too. */
  readonly properties: Readonly<Record<string, string>>;
  readonly connectTimeout: number;
  /** Told of each property that the client has no use for. */
  readonly ignore: (name: string) => void;
}

/** The clients and the protocol have 32 bits for a number of milliseconds, and add to it. */
export const MAX_TIMEOUT: number = 2 ** 30;

/** Java's names for what librdkafka calls otherwise. */
const RENAMED: Readonly<Record<string, string>> = {
  'metadata.broker.list': 'bootstrap.servers',
  'max.request.size': 'message.max.bytes',
  'compression.codec': 'compression.type',
  'sasl.mechanisms': 'sasl.mechanism',
  'ssl.truststore.location': 'ssl.ca.location',
  'ssl.truststore.certificates': 'ssl.ca.pem',
  'ssl.keystore.certificate.chain': 'ssl.certificate.pem',
  'ssl.keystore.key': 'ssl.key.pem',
  'timeout.ms': 'request.timeout.ms',
};

/** Java's producer needs these, and they mean nothing here. */
const NEEDLESS = /^(?:(?:key|value)\.serializer|ssl\.(?:key|trust)store\.type)$/;

/** A producer's properties as Log4j has them, by librdkafka's names. Throws if they name no broker. */
export function normalized(given: Readonly<Record<string, string>>): Record<string, string> {
  const { 'sasl.jaas.config': login, ...rest } = given;
  const properties: Record<string, string> = login === undefined ? {} : userIn(login);
  for (const [written, value] of Object.entries(rest)) {
    const name = Object.hasOwn(RENAMED, written) ? RENAMED[written]! : written;
    const text = String(value).trim();
    if (!NEEDLESS.test(name)) properties[name] = name.endsWith('.location') ? absolutePath(text) : text;
  }
  if (!properties['bootstrap.servers']) throw new RangeError('It needs the property bootstrap.servers.');
  const stores = [properties['ssl.ca.location'], properties['ssl.keystore.location']];
  if (stores.some((file) => file?.toLowerCase().endsWith('.jks')))
    throw new RangeError('Only Java reads a JKS file. Give ssl.ca.location and the other stores as PEM files.');
  // Java turns the check of the host name off by a blank.
  if (properties['ssl.endpoint.identification.algorithm'] === '')
    properties['ssl.endpoint.identification.algorithm'] = 'none';
  return withPemStore(properties);
}

/** librdkafka reads a key store only as PKCS12, and has other names for a key and a certificate in PEM. */
function withPemStore(properties: Record<string, string>): Record<string, string> {
  const { 'ssl.keystore.location': store, 'ssl.keystore.password': password, ...others } = properties;
  if (store === undefined || !isPem(store)) return properties;
  return {
    'ssl.certificate.location': store,
    'ssl.key.location': store,
    ...(password && { 'ssl.key.password': password }),
    ...others,
  };
}

/** A file that cannot be read is for the client to complain of, if it needs it. */
function isPem(file: string): boolean {
  try {
    return fs.readFileSync(file).includes('-----BEGIN ');
  } catch {
    return false;
  }
}

function userIn(login: string): Record<string, string> {
  const [username, password] = ['username', 'password'].map((key) =>
    new RegExp(`\\b${key}\\s*=\\s*(["'])((?:\\\\.|(?!\\1).)*)\\1`).exec(login)?.[2]?.replace(/\\(.)/g, '$1'),
  );
  if (username === undefined || password === undefined)
    throw new RangeError('Of sasl.jaas.config, only a username and a password can be used, and it lacks them.');
  return { 'sasl.username': username, 'sasl.password': password };
}
