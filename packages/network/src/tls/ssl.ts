import { absolutePath, fs } from '@millrace/core/internal';
import type { ConnectionOptions } from 'node:tls';
import { definePlugin, messageOf, noEffect, one, type Values } from '@millrace/core/spi';
import { certificatesOf } from './pkcs12.js';

/** How TLS is set up: these options of `tls.connect`, and one more. The collector's certificate is always verified. */
export interface SslOptions extends Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'pfx' | 'passphrase' | 'minVersion'
> {
  /** If false, a trusted certificate may be for any host. */
  readonly verifyHostName?: boolean | undefined;
}

export function tlsOptions({
  ca,
  cert,
  key,
  pfx,
  passphrase,
  minVersion,
  verifyHostName,
}: SslOptions): ConnectionOptions {
  return {
    ca,
    cert,
    key,
    pfx,
    passphrase,
    ...(minVersion && { minVersion }),
    ...(verifyHostName === false && { checkServerIdentity: () => undefined }),
  };
}

const storeAttributes = {
  location: { type: 'path', required: true, description: 'A PEM or PKCS12 file.' },
  password: { type: 'string', description: 'Its password.' },
  passwordEnvironmentVariable: { type: 'name', description: 'The variable that holds the password.' },
  passwordFile: { type: 'path', description: 'The file that holds the password.' },
  type: noEffect('string', 'The format is told from the content.'),
} as const;

/** Reads a store, and has `use` make options of it. */
function load(
  store: Values<typeof storeAttributes>,
  use: (bytes: Buffer, isPem: boolean, password: string | undefined) => SslOptions,
): SslOptions {
  const { location, passwordEnvironmentVariable: variable, passwordFile } = store;
  try {
    const password =
      store.password ??
      (variable
        ? process.env[variable]
        : passwordFile && fs.readFileSync(absolutePath(passwordFile), 'utf8').replace(/\r?\n$/, ''));
    const bytes = fs.readFileSync(absolutePath(location));
    if (bytes.toString('hex', 0, 4) === 'feedfeed')
      throw new Error('it is a JKS file. Convert it with keytool -importkeystore -deststoretype PKCS12');
    const options = use(bytes, bytes.includes('-----BEGIN '), password);
    // A bad file is reported now, at its element.
    process.getBuiltinModule('node:tls').createSecureContext(options);
    return options;
  } catch (error) {
    throw new Error(`Cannot use ${location}: ${messageOf(error)}.`, { cause: error });
  }
}

export const sslPlugins = {
  Ssl: definePlugin({
    name: 'Ssl',
    aliases: ['SslConfig'],
    kind: 'ssl',
    description: "Turns TLS on. The collector's certificate is always verified.",
    attributes: {
      protocol: {
        type: ['TLS', 'SSL', 'TLSv1.2', 'TLSv1.3'],
        default: 'TLS',
        description: "The oldest version to accept. TLS and SSL mean Node's default.",
      },
      verifyHostName: { type: 'boolean', default: true, description: 'Check that the certificate is for this host.' },
    },
    children: { keyStore: one<SslOptions>('keyStore'), trustStore: one<SslOptions>('trustStore') },
    create: ({ protocol, verifyHostName, keyStore, trustStore }): SslOptions => ({
      ...keyStore,
      ...trustStore,
      verifyHostName,
      minVersion: protocol === 'TLS' || protocol === 'SSL' ? undefined : protocol,
    }),
  }),
  KeyStore: definePlugin({
    name: 'KeyStore',
    kind: 'keyStore',
    description: 'The client certificate and its private key, in one file.',
    attributes: { ...storeAttributes, keyManagerFactoryAlgorithm: noEffect('string', 'It is for Java.') },
    create: (store): SslOptions =>
      load(store, (bytes, isPem, passphrase) =>
        isPem ? { cert: bytes, key: bytes, passphrase } : { pfx: bytes, passphrase },
      ),
  }),
  TrustStore: definePlugin({
    name: 'TrustStore',
    kind: 'trustStore',
    description: "The authorities to trust, in place of Node's own.",
    attributes: { ...storeAttributes, trustManagerFactoryAlgorithm: noEffect('string', 'It is for Java.') },
    create: (store): SslOptions =>
      load(store, (bytes, isPem, password) => ({ ca: isPem ? bytes : certificatesOf(bytes, password ?? '') })),
  }),
};
