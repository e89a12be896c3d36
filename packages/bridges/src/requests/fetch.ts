import { checkFunction, isThenable } from '@millrace/core/internal';
import { RequestLog, type RequestLoggerOptions, type Visit } from './request-log.js';

/** Hono's request, by shape. */
export interface HonoRequest {
  readonly raw: Request;
  readonly method: string;
  readonly path: string;
  readonly url: string;
  header(name: string): string | undefined;
}

/** Hono's context, by shape. */
export interface HonoContext {
  readonly req: HonoRequest;
  readonly finalized: boolean;
  readonly error?: unknown;
  res: Response;
}

/**
 * Wraps a handler that answers a `Request` with a `Response`, as in Next.js, Bun, Deno and Workers. It puts `requestId`
 * into the ThreadContext, and logs one line when the response is ready.
 */
export function withRequestLog<Given extends Request, Rest extends unknown[], Result>(
  handler: (request: Given, ...rest: Rest) => Result,
  options: RequestLoggerOptions<Given> = {},
): (request: Given, ...rest: Rest) => Result {
  checkFunction('withRequestLog', handler);
  const log = new RequestLog('withRequestLog', options);
  return function (this: unknown, request, ...rest) {
    const visit = begin(log, request, request);
    const answered = (response: unknown): unknown => finish(log.header, request, visit, response);
    return visit.inScope(() => {
      try {
        const result = handler.call(this, request, ...rest);
        return (
          isThenable(result) ? result.then(answered, (error: unknown) => fail(request, visit, error)) : answered(result)
        ) as Result;
      } catch (error) {
        return fail(request, visit, error);
      }
    });
  };
}

/** The same as middleware for Hono. */
export function honoLogger<Context extends HonoContext = HonoContext>(
  options: RequestLoggerOptions<Context['req']> = {},
): (context: Context, next: () => Promise<void>) => Promise<void> {
  const log = new RequestLog('honoLogger', options);
  return (context, next) => {
    const { raw } = context.req;
    const visit = begin(log, context.req, raw);
    return visit.inScope(async () => {
      await next().catch((error: unknown) => fail(raw, visit, error));
      // Hono answers 500 when no handler has.
      if (!context.finalized) return visit.end(500, false, context.error);
      const response = finish(log.header, raw, visit, context.res, context.error) as Response;
      if (response !== context.res) context.res = response;
    });
  };
}

function begin<Given>(log: RequestLog<Given>, given: Given, request: Request): Visit {
  const url = request.url.replace(/^\w+:\/\/[^/?#]*/, '');
  return log.begin(given, { identity: request, method: request.method, url, givenId: request.headers.get(log.header) });
}

/** A response without a body can be given again, and must not then bear an earlier request's id. */
const stamped = new WeakSet<Response>();

/** A handler may also answer with nothing, to let Next.js go on or after Bun has made a WebSocket. */
function finish(header: string, request: Request, visit: Visit, answer: unknown, error?: unknown): unknown {
  const response = answer as Response | undefined;
  visit.end(response?.status, request.signal?.aborted === true, error);
  if (typeof response?.headers?.set !== 'function') return answer;
  if (stamped.has(response)) return withHeader(response, header, visit.requestId);
  if (response.headers.has(header)) return response;
  try {
    response.headers.set(header, visit.requestId);
    stamped.add(response);
    return response;
  } catch {
    return withHeader(response, header, visit.requestId);
  }
}

/** The headers of a redirect, and of what `fetch` has returned, cannot be changed. */
function withHeader(response: Response, name: string, value: string): Response {
  try {
    const copy = new Response(response.body, response);
    copy.headers.set(name, value);
    return copy;
  } catch {
    // Nor can every response be copied.
    return response;
  }
}

/** Some frameworks answer by throwing: a Response, or in Next.js an error whose digest ends in the status. */
function fail(request: Request, visit: Visit, error: unknown): never {
  const digest = /^NEXT_.*;([345]\d\d);?$/.exec(String((Object(error) as { digest?: unknown }).digest))?.[1];
  const answered = error instanceof Response ? error.status : digest && Number(digest);
  visit.end(answered || 500, request.signal?.aborted === true, answered ? undefined : error);
  throw error;
}
