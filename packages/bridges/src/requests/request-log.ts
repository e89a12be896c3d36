import type { Logger } from '@millrace/core';
import { checkFunction, maskedUrl, randomId, scopeFor, synchronous, type Resume } from '@millrace/core/internal';
import { cut, elapsed, messageOf, oneLine, readOptions, status, toLogger } from '@millrace/core/spi';

const MAX_URL_LENGTH = 2000;

/** An id from the client is used only if it can pass for nothing else. */
const PLAIN_ID = /^[\w.:=+/@-]{1,128}$/;

/** The options of `requestLogger` and its kin. `Request` is what the framework calls one. */
export interface RequestLoggerOptions<Request = unknown> {
  /** The logger of the access lines, or its name; `http` if left out. */
  readonly logger?: Logger | string | undefined;
  /** The header that brings a request's id and returns it; `x-request-id` if left out. */
  readonly header?: string | undefined;
  /** Whether a request goes without its line, as a health check may. It still gets its id. */
  readonly skip?: ((request: Request) => boolean) | undefined;
  /** With `false`, the line has the path alone. Otherwise it has the query too, with known secrets masked. */
  readonly query?: boolean | undefined;
}

/** What every framework can say of a request. */
export interface Arrival {
  /** The same object for one request, whichever bridge sees it. */
  readonly identity: object;
  readonly method: string | undefined;
  readonly url: string;
  /** The value of the id's header. */
  readonly givenId: unknown;
}

/** A request that is being served. */
export interface Visit {
  readonly requestId: string;
  readonly inScope: Resume;
  /** Logs the line, the first time that it is called. */
  end(status: number | undefined, aborted: boolean): void;
}

/** What the bridges for requests share: the id, the scope and the line. */
export class RequestLog<Request> {
  readonly header: string;
  readonly #log: Logger;
  readonly #skip: ((request: Request) => boolean) | undefined;
  readonly #hasQuery: boolean;

  constructor(owner: string, options: RequestLoggerOptions<Request>) {
    const query = { type: 'boolean', default: true, description: 'Log the query.' } as const;
    this.#hasQuery = readOptions(owner, { query }, options, ['logger', 'header', 'skip']).query;
    this.#log = toLogger(options.logger ?? 'http');
    this.header = (options.header ?? 'x-request-id').toLowerCase();
    this.#skip = options.skip === undefined ? undefined : checkFunction(`The skip of ${owner}`, options.skip);
  }

  begin(request: Request, { identity, method, url: given, givenId }: Arrival): Visit {
    const start = elapsed();
    const requestId = typeof givenId === 'string' && PLAIN_ID.test(givenId) ? givenId : randomId();
    const inScope = scopeFor(identity, { requestId });
    let isDone = this.#skips(request);
    const end: Visit['end'] = (status, aborted) => {
      if (isDone) return;
      isDone = true;
      const url = oneLine(cut(maskedUrl(this.#hasQuery ? given : given.replace(/[?#][^]*/, '')), MAX_URL_LENGTH));
      const durationMs = Math.round((elapsed() - start) * 10) / 10;
      const level = aborted ? 'warn' : (status ?? 0) >= 500 ? 'error' : 'info';
      const fields: Record<string, unknown> = status
        ? { method, url, status, durationMs }
        : { method, url, durationMs };
      if (aborted) fields.aborted = true;
      inScope(() =>
        this.#log[level](fields, '{} {} {} {} ms', method, url, aborted ? 'aborted' : (status ?? '-'), durationMs),
      );
    };
    return { requestId, inScope, end };
  }

  #skips(request: Request): boolean {
    try {
      return Boolean(synchronous(this.#skip?.(request)));
    } catch (error) {
      status.error(`The skip of a request logger failed, so the request is logged: ${messageOf(error)}`);
      return false;
    }
  }
}
