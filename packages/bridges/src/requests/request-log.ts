import { Level, type LevelLike, type Logger } from '@millrace/core';
import { checkFunction, maskedUrl, mergeFields, randomId, synchronous } from '@millrace/core/internal';
import { cut, elapsed, isError, messageOf, oneLine, readOptions, status, toLevel, toLogger } from '@millrace/core/spi';
import { RequestScope } from './request-scope.js';

const MAX_URL_LENGTH = 2000;

const PLAIN_ID = /^[\w.:=+/@-]{1,128}$/;

/** An id from outside is used only if it can pass for nothing else. */
function plainId(id: unknown): string | undefined {
  return typeof id === 'string' && PLAIN_ID.test(id) ? id : undefined;
}

/** How a request has ended. */
export interface RequestOutcome {
  /** Undefined if no response was begun. */
  readonly status: number | undefined;
  readonly durationMs: number;
  readonly aborted: boolean;
  /** What its handler threw or passed on, if anything. */
  readonly error: unknown;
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
  /** More fields for a request's line. It is called as the request ends, when a user has long been signed in. */
  readonly fields?: ((request: Request, outcome: RequestOutcome) => object | undefined) | undefined;
  /** The level of a request's line. With `undefined` it is the usual one, and with `'off'` there is no line. */
  readonly level?: ((request: Request, outcome: RequestOutcome) => LevelLike | undefined) | undefined;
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

const CALLBACKS = ['skip', 'fields', 'level'] as const;

/** What the bridges for requests share: the id, the scope and the line. */
export class RequestLog<Request> {
  readonly header: string;
  readonly hasQuery: boolean;
  readonly #log: Logger;
  readonly #options: RequestLoggerOptions<Request>;

  constructor(owner: string, options: RequestLoggerOptions<Request>) {
    const query = { type: 'boolean', default: true, description: 'Log the query.' } as const;
    this.hasQuery = readOptions(owner, { query }, options, ['logger', 'header', ...CALLBACKS]).query;
    this.#log = toLogger(options.logger ?? 'http');
    this.header = (options.header ?? 'x-request-id').toLowerCase();
    for (const name of CALLBACKS)
      if (options[name] !== undefined) checkFunction(`The ${name} of ${owner}`, options[name]);
    this.#options = { ...options };
  }

  begin(request: Request, arrival: Arrival): Visit {
    const { skip } = this.#options;
    const isSkipped = skip && ask('skip', () => skip(request));
    return new Visit(request, arrival, isSkipped ? undefined : (this as RequestLog<unknown>));
  }

  /** Logs the line of a request. */
  write(request: Request, method: string | undefined, url: string, outcome: RequestOutcome): void {
    const { status, durationMs, aborted, error } = outcome;
    const { level: levelOf, fields: fieldsOf } = this.#options;
    const hasFailed = aborted || (status ?? 0) >= 500;
    const own = levelOf && ask('level', () => optionalLevel(levelOf(request, outcome)));
    if (own === Level.OFF) return;
    const fields: Record<string, unknown> = status ? { method, url, status, durationMs } : { method, url, durationMs };
    if (aborted) fields.aborted = true;
    // A framework also throws to answer 404, whose stack tells nothing.
    if (hasFailed && error !== undefined) fields[isError(error) ? 'err' : 'thrown'] = error;
    const all = fieldsOf ? mergeFields(fields, ask('fields', () => fieldsOf(request, outcome)) ?? {}) : fields;
    const result = aborted ? 'aborted' : (status ?? '-');
    const template = '{} {} {} {} ms';
    if (own) this.#log.log(own, all, template, method, url, result, durationMs);
    else this.#log[aborted ? 'warn' : hasFailed ? 'error' : 'info'](all, template, method, url, result, durationMs);
  }
}

function optionalLevel(level: LevelLike | undefined): Level | undefined {
  return synchronous(level) === undefined ? undefined : toLevel(level!);
}

/** What a callback of the application's answers. One that fails costs no line. */
function ask<T>(name: string, callback: () => T): T | undefined {
  try {
    return synchronous(callback()) as T;
  } catch (error) {
    return void status.error(
      `The ${name} of a request logger failed, so the request is logged as usual: ${messageOf(error)}`,
    );
  }
}

/** A request that is being served. It is one object without closures, since a collection copies all that a request holds. */
export class Visit extends RequestScope {
  readonly requestId: string;
  readonly #start = elapsed();
  readonly #request: unknown;
  readonly #method: string | undefined;
  readonly #url: string;
  /** Undefined when no line is due. */
  #log: RequestLog<unknown> | undefined;

  constructor(request: unknown, { identity, method, url, givenId }: Arrival, log: RequestLog<unknown> | undefined) {
    const requestId = plainId(givenId) ?? plainId(RequestScope.valuesOf(identity).requestId) ?? randomId();
    super(identity, { requestId });
    this.requestId = requestId;
    this.#request = request;
    this.#method = method;
    this.#url = url;
    this.#log = log;
  }

  /** Logs the line, the first time that it is called. */
  end(status: number | undefined, aborted: boolean, error?: unknown): void {
    const log = this.#log;
    if (!log) return;
    this.#log = undefined;
    const url = oneLine(cut(maskedUrl(log.hasQuery ? this.#url : this.#url.replace(/[?#][^]*/, '')), MAX_URL_LENGTH));
    const durationMs = Math.round((elapsed() - this.#start) * 10) / 10;
    this.inScope(() => log.write(this.#request, this.#method, url, { status, durationMs, aborted, error }));
  }
}
