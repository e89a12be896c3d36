import type { Agent, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { PeerCertificate } from 'node:tls';
import { Refusal } from '@millrace/shipping/internal';
import { errorCode, messageOf, realTimers } from '@millrace/core/spi';
import { tlsOptions, type SslOptions } from '../tls/ssl.js';
import { sendAtExit } from '../transports/exit-worker.js';
import type { Address } from './address.js';
import { proxyAgent } from './proxy.js';

/** No more of an answer than this is kept. */
const MAX_ANSWER = 32 * 1024 * 1024;

export interface ClientSettings {
  readonly url: URL;
  readonly proxy: Address | undefined;
  readonly connectTimeout: number;
  readonly readTimeout: number;
  readonly ssl: SslOptions;
}

export interface Question {
  readonly url: URL;
  readonly method: string;
  readonly headers: Readonly<Record<string, string | number>>;
  readonly body: Buffer | undefined;
}

export interface Answer {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Undefined if it did not come whole. */
  readonly body: string | undefined;
}

/** Makes requests to one origin, on a connection that is kept. */
export class Client {
  readonly #settings: ClientSettings;
  readonly #http: Pick<typeof import('node:http'), 'request' | 'Agent'>;
  readonly #tls: object;
  #open: { readonly agent: Agent; readonly ending: AbortController } | undefined;

  constructor(settings: ClientSettings) {
    this.#settings = settings;
    const isSecure = settings.url.protocol === 'https:';
    this.#http = isSecure ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
    this.#tls = isSecure ? this.#tlsOptions() : {};
  }

  /** A failure after the request has set out is a `Refusal`, since an event may be its cause. */
  ask(question: Question): Promise<Answer> {
    const { connectTimeout, readTimeout } = this.#settings;
    const { url, method, headers, body } = question;
    // On Node 20 each connection of a proxy's agent leaves a listener on its signal, so a new one gets a new agent.
    if (this.#settings.proxy && Object.keys(this.#open?.agent.freeSockets ?? {}).length === 0) this.close();
    const open = (this.#open ??= this.#newAgent());
    const request = this.#http.request(url, { ...this.#tls, method, headers, agent: open.agent });

    return new Promise((resolve, reject) => {
      let timer: NodeJS.Timeout | undefined;
      let stage: 'connecting' | 'asking' | IncomingMessage | 'over' = 'connecting';
      const finish = (text: string | undefined, error?: Error): void => {
        const reached = stage;
        stage = 'over';
        if (reached === 'over') return;
        realTimers.clearTimeout(timer);
        open.ending.signal.removeEventListener('abort', abort);
        // A server may answer before it has read all, and then read no more.
        if (error || !request.writableFinished) request.destroy();
        if (typeof reached === 'object')
          return resolve({ status: reached.statusCode!, headers: reached.headers, body: text });
        const code = errorCode(error) ?? '';
        // The server closed a kept connection just as it was used, which is no sign of trouble.
        if (request.reusedSocket && /^(?:ECONNRESET|EPIPE)$/.test(code)) return resolve(this.ask(question));
        if (reached === 'connecting' && open === this.#open) this.close();
        reject(
          reached === 'connecting' || code.startsWith('ERR_SSL') ? error : new Refusal(messageOf(error), 'unknown'),
        );
      };
      const allow = (milliseconds: number, what: string): void => {
        realTimers.clearTimeout(timer);
        const late = (): void => finish(undefined, new Error(`no ${what} within ${milliseconds} ms`));
        timer = realTimers.setTimeout(late, milliseconds).unref();
      };
      const abort = (): void => finish(undefined, new Error('the connection was closed'));
      const asking = (): void => {
        if (stage !== 'connecting') return;
        stage = 'asking';
        allow(readTimeout, 'answer');
      };

      allow(connectTimeout, 'connection');
      open.ending.signal.addEventListener('abort', abort);
      request.on('error', (error) => finish(undefined, error));
      request.on('proxyConnect', ({ statusCode }: { statusCode: number }) => {
        if (statusCode !== 200) finish(undefined, new Error(`its proxy answered ${statusCode}.`));
      });
      request.on('socket', (socket) => {
        socket.unref();
        if ('encrypted' in socket && !request.reusedSocket) socket.once('secureConnect', asking);
        else if (socket.connecting) socket.once('connect', asking);
        else asking();
      });
      request.on('response', (response) => {
        if (stage === 'over') return;
        stage = response;
        let text: string | undefined = '';
        response.setEncoding('utf8').on('error', (error) => finish(undefined, error));
        response.on(
          'data',
          (more: string) => (text = text !== undefined && text.length < MAX_ANSWER ? text + more : undefined),
        );
        response.on('end', () => finish(text));
      });
      request.end(body);
    });
  }

  /** As `ask`, at exit. */
  askNow({ url, ...question }: Question): Answer {
    const { proxy, ssl } = this.#settings;
    if (proxy) throw new Error('the process was exiting, and could not wait for the proxy');
    return sendAtExit(url.origin, 'request', { ...question, url: url.href, ssl });
  }

  close(): void {
    const open = this.#open;
    this.#open = undefined;
    open?.ending.abort();
    open?.agent.destroy();
  }

  #newAgent(): { agent: Agent; ending: AbortController } {
    const { url, proxy } = this.#settings;
    const ending = new AbortController();
    return { agent: proxy ? proxyAgent(proxy, url, ending.signal) : new this.#http.Agent({ keepAlive: true }), ending };
  }

  /** In a tunnel to an IP address, Node would check the certificate against the proxy's name. */
  #tlsOptions(): object {
    const { url, proxy, ssl } = this.#settings;
    const checkServerIdentity = (_: string, certificate: PeerCertificate): Error | undefined =>
      process.getBuiltinModule('node:tls').checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ''), certificate);
    return { ...(proxy && { checkServerIdentity }), ...tlsOptions(ssl) };
  }
}
