import type { Logger } from '@millrace/core';
import { checkFunction, maskedUrl, randomId, synchronous } from '@millrace/core/internal';
import { cut, elapsed, messageOf, oneLine, readOptions, status, toLogger } from '@millrace/core/spi';
import { RequestScope } from './request-scope.js';

const MAX_URL_LENGTH = 2000;

const PLAIN_ID = /^[\w.:=+/@-]{1,128}$/;

/** An id from outside is used only if it can pass for nothing else. */
function plainId(id: unknown): string | undefined {
  return typeof id === 'string' && PLAIN_ID.test(id) ? id : undefined;
}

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

  begin(request: Request, arrival: Arrival): Visit {
    return new Visit(arrival, this.#skips(request) ? undefined : this.#log, this.#hasQuery);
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

/** A request that is being served. It is one object without closures, since a collection copies all that a request holds. */
export class Visit extends RequestScope {
  readonly requestId: string;
  readonly #start = elapsed();
  readonly #method: string | undefined;
  readonly #url: string;
  /** Undefined when no line is due. */
  #log: Logger | undefined;

  constructor({ identity, method, url, givenId }: Arrival, log: Logger | undefined, hasQuery: boolean) {
    const requestId = plainId(givenId) ?? plainId(RequestScope.valuesOf(identity).requestId) ?? randomId();
    super(identity, { requestId });
    this.requestId = requestId;
    this.#method = method;
    this.#url = hasQuery ? url : url.replace(/[?#][^]*/, '');
    this.#log = log;
  }

  /** Logs the line, the first time that it is called. */
  end(status: number | undefined, aborted: boolean): void {
    const [log, method] = [this.#log, this.#method];
    if (!log) return;
    this.#log = undefined;
    const url = oneLine(cut(maskedUrl(this.#url), MAX_URL_LENGTH));
    const durationMs = Math.round((elapsed() - this.#start) * 10) / 10;
    const level = aborted ? 'warn' : (status ?? 0) >= 500 ? 'error' : 'info';
    const fields: Record<string, unknown> = status ? { method, url, status, durationMs } : { method, url, durationMs };
    if (aborted) fields.aborted = true;
    const outcome = aborted ? 'aborted' : (status ?? '-');
    this.inScope(() => log[level](fields, '{} {} {} {} ms', method, url, outcome, durationMs));
  }
}
