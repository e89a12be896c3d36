import { Refusal, type Entry, type Receipt, type Transport } from '@millrace/shipping/internal';
import { elapsed } from '@millrace/core/spi';
import { Client, type Answer, type ClientSettings, type Question } from './client.js';
import type { Format } from './formats/format.js';
import type { HeaderList } from './headers.js';
import { refusalOf } from './statuses.js';

/** nginx refuses a larger body unless told otherwise. */
const MAX_BODY = 1024 * 1024;

/** The most bytes that a format adds to a body for each event. */
const OVERHEAD = 64;

/** A server's limit may be raised again, so a lower one is kept only for this many milliseconds. */
const LIMIT_LIFE = 60_000;

const MAX_REDIRECTS = 5;

export interface HttpSettings extends ClientSettings {
  readonly method: string;
  /** Those that the user's own may replace. */
  readonly defaultHeaders: Readonly<Record<string, string>>;
  readonly batchSize: number;
  readonly gzip: boolean;
}

/** Sends each batch as one request. */
export class HttpTransport implements Transport {
  readonly name: string;
  readonly #settings: HttpSettings;
  readonly #headers: HeaderList;
  readonly #format: Format;
  readonly #client: Client;
  /** What was learned when the server last called a body too large. */
  #limit = { bytes: MAX_BODY, until: 0 };

  constructor(settings: HttpSettings, headers: HeaderList, format: Format) {
    // A token may be in any other part of the URL.
    this.name = settings.url.origin;
    this.#settings = settings;
    this.#headers = headers;
    this.#format = format;
    this.#client = new Client(settings);
  }

  get #maxBody(): number {
    return elapsed() < this.#limit.until ? this.#limit.bytes : MAX_BODY;
  }

  /** Somewhat less than a body may hold, so that a batch seldom needs a second request for its last events. */
  get maxBatch(): Transport['maxBatch'] {
    return { count: this.#settings.batchSize, bytes: this.#maxBody * 0.75 };
  }

  choose(waiting: readonly Entry[], mayReorder: boolean): readonly Entry[] {
    const { envelope } = waiting[0]!;
    const chosen: Entry[] = [];
    const maxBody = this.#maxBody;
    let bytes = 0;
    for (const entry of waiting) {
      if (entry.envelope !== envelope && mayReorder) continue;
      if (entry.envelope !== envelope || chosen.length === this.#settings.batchSize) break;
      if ((bytes += Buffer.byteLength(entry.data) + OVERHEAD) > maxBody && chosen.length > 0) break;
      chosen.push(entry);
    }
    return chosen.length === waiting.length ? waiting : chosen;
  }

  async send(batch: readonly Entry[]): Promise<Receipt | void> {
    const plain = this.#format.body(batch);
    const exchange = this.#exchange(batch, plain.length, this.#settings.gzip ? await gzipped(plain) : plain);
    for (let step = exchange.next(); ; step = exchange.next(await this.#client.ask(step.value)))
      if (step.done) return step.value;
  }

  sendNow(batch: readonly Entry[]): Receipt | void {
    const plain = this.#format.body(batch);
    const body = this.#settings.gzip ? process.getBuiltinModule('node:zlib').gzipSync(plain) : plain;
    const exchange = this.#exchange(batch, plain.length, body);
    for (let step = exchange.next(); ; step = exchange.next(this.#client.askNow(step.value)))
      if (step.done) return step.value;
  }

  close(): void {
    this.#client.close();
  }

  /** Yields each request for a batch, and is given its answer. `size` is that of the body before compression. */
  *#exchange(batch: readonly Entry[], size: number, body: Buffer): Generator<Question, Receipt | void, Answer> {
    const { url, method, defaultHeaders } = this.#settings;
    const headers = { ...defaultHeaders, ...this.#headers.forRequest(batch[0]!.envelope) };
    let question: Question = { url, method, body, headers: { ...headers, 'content-length': body.length } };
    for (let redirects = 0; ; redirects++) {
      const answer = yield question;
      const { status } = answer;
      const blame = this.#format.blames?.[status];
      if (status >= 200 && status < 300 && !blame) {
        // Some frameworks call any text HTML.
        const isSuspect = redirects > 0 || (this.#format.isForStore && /^\s*</.test(answer.body ?? ''));
        if (isSuspect && /html/.test(answer.headers['content-type'] ?? ''))
          throw new Refusal('it answers with a web page, such as one for logging in. Is the url right?', 'collector');
        return this.#format.read?.(answer.body, batch);
      }
      const receipt = status === 400 && this.#format.readRefusal?.(answer.body ?? '', batch);
      if (receipt) return receipt;
      if (status === 413 && batch.length > 1) {
        const bytes = Math.min(this.#maxBody, size / 2 + batch.length * OVERHEAD);
        this.#limit = { bytes, until: elapsed() + LIMIT_LIFE };
      }
      const { location, 'retry-after': retryAfter } = answer.headers;
      if (![301, 302, 303, 307, 308].includes(status) || !location) throw refusalOf(status, retryAfter, blame);
      const target = URL.canParse(location, question.url.href) ? new URL(location, question.url) : undefined;
      if (target?.origin !== url.origin)
        throw new Refusal(
          `it answered ${status} for another origin, which gets neither events nor credentials.`,
          'collector',
        );
      if (redirects === MAX_REDIRECTS) throw new Refusal('it redirects in a circle.', 'collector');
      target.username = target.password = '';
      question = status === 303 ? outcomeAt(target, headers) : { ...question, url: target };
    }
  }
}

/** A 303 says where the outcome of a request is, and not where to repeat it. */
function outcomeAt(url: URL, headers: Question['headers']): Question {
  const kept = Object.entries(headers).filter(([name]) => !name.startsWith('content-'));
  return { url, method: 'GET', body: undefined, headers: Object.fromEntries(kept) };
}

function gzipped(bytes: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    process.getBuiltinModule('node:zlib').gzip(bytes, (error, result) => (error ? reject(error) : resolve(result))),
  );
}
