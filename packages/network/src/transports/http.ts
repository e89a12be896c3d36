import type { Agent, IncomingMessage } from 'node:http';
import { errorCode, realTimers } from '@millrace/core/spi';
import { joined, Refusal, type Parcel, type Transport } from '../shipping/transport.js';
import { tlsOptions, type SslOptions } from '../tls/ssl.js';

const MAX_BODY = 1024 * 1024;
const MAX_RETRY_AFTER = 3_600_000;

export interface HttpSettings {
  readonly url: URL;
  readonly method: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly batchSize: number;
  readonly gzip: boolean;
  readonly connectTimeout: number;
  readonly readTimeout: number;
  readonly ssl: SslOptions;
}

/** Sends each batch as one request, on a connection that is kept. */
export class HttpTransport implements Transport {
  readonly name: string;
  readonly maxBatch: Transport['maxBatch'];
  readonly #settings: HttpSettings;
  readonly #http: Pick<typeof import('node:http'), 'request' | 'Agent'>;
  readonly #agent: Agent;
  #isOpen = true;

  constructor(settings: HttpSettings) {
    // A token may be in any other part of the URL.
    this.name = settings.url.origin;
    this.maxBatch = { count: settings.batchSize, bytes: MAX_BODY };
    this.#settings = settings;
    this.#http =
      settings.url.protocol === 'https:'
        ? process.getBuiltinModule('node:https')
        : process.getBuiltinModule('node:http');
    this.#agent = new this.#http.Agent({ keepAlive: true, ...tlsOptions(settings.ssl) });
  }

  async send(batch: readonly Parcel[]): Promise<void> {
    this.#isOpen = true;
    const plain = Buffer.from(joined(batch));
    const body = this.#settings.gzip ? await gzipped(plain) : plain;
    const { statusCode = 0, headers } = await this.#request(body, batch[0]!.headers);
    if (statusCode >= 200 && statusCode < 300) return;
    // Neither its reason nor its body is quoted, since a server may echo a credential.
    throw new Refusal(
      `it answered ${statusCode}.`,
      statusCode === 429 || statusCode >= 500 ? delayOf(headers['retry-after']) : undefined,
    );
  }

  close(): void {
    this.#isOpen = false;
    this.#agent.destroy();
  }

  #request(body: Buffer, more: Parcel['headers']): Promise<IncomingMessage> {
    const { url, method, headers, connectTimeout, readTimeout } = this.#settings;
    const request = this.#http.request(url, {
      method,
      agent: this.#agent,
      headers: { ...headers, ...more, 'content-length': body.length },
    });
    let timer: NodeJS.Timeout | undefined;
    const allow = (milliseconds: number, what: string): void => {
      realTimers.clearTimeout(timer);
      timer = realTimers
        .setTimeout(() => request.destroy(new Error(`no ${what} within ${milliseconds} ms`)), milliseconds)
        .unref();
    };

    return new Promise((resolve, reject) => {
      request.on('socket', (socket) => {
        if (!socket.unref().connecting) return allow(readTimeout, 'answer');
        allow(connectTimeout, 'connection');
        socket.once('connect', () => allow(readTimeout, 'answer'));
      });
      let answer: IncomingMessage | undefined;
      request.on('response', (response) => (answer = response).resume());
      request.on('error', (error) => {
        // The server closed a kept connection just as it was used, which is no sign of trouble.
        if (!answer && request.reusedSocket && errorCode(error) === 'ECONNRESET' && this.#isOpen)
          resolve(this.#request(body, more));
        else if (!answer) reject(error);
      });
      // The status is the answer, even if its body never ends.
      request.on('close', () => {
        realTimers.clearTimeout(timer);
        if (answer) resolve(answer);
      });
      request.end(body);
    });
  }
}

function gzipped(bytes: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    process.getBuiltinModule('node:zlib').gzip(bytes, (error, result) => (error ? reject(error) : resolve(result))),
  );
}

/** Retry-After is a number of seconds, or a date. */
function delayOf(retryAfter: string = ''): number {
  const delay = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return Math.min(Math.max(delay || 0, 0), MAX_RETRY_AFTER);
}
