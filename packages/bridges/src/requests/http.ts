import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Socket } from 'node:net';
import { errorOf, noteError, watchExpress } from './errors.js';
import { RequestLog, type RequestLoggerOptions, type Visit } from './request-log.js';

type NodeRequest = IncomingMessage | Http2ServerRequest;
type NodeResponse = ServerResponse | Http2ServerResponse;
type Emitter = { emit(...args: unknown[]): boolean };

/** Koa's context, by shape. */
export interface KoaContext {
  readonly req: NodeRequest;
  readonly res: NodeResponse;
  readonly method: string;
  readonly path: string;
  readonly url: string;
  readonly originalUrl: string;
}

/** Middleware for Express, `node:http` and `node:http2`. It puts `requestId` into the ThreadContext, and logs one line as each request ends. */
export function requestLogger<Request extends NodeRequest = NodeRequest>(
  options: RequestLoggerOptions<Request> = {},
): (request: Request, response: NodeResponse, next: () => unknown) => void {
  const log = new RequestLog('requestLogger', options);
  return (request, response, next) => {
    // Express changes `url` inside a router.
    const url = (request as { originalUrl?: string }).originalUrl ?? request.url ?? '';
    watchExpress(request);
    serve(log, request, { request, response, url }, next);
  };
}

/** The same as middleware for Koa. */
export function koaLogger<Context extends KoaContext = KoaContext>(
  options: RequestLoggerOptions<Context> = {},
): (context: Context, next: () => Promise<unknown>) => Promise<unknown> {
  const log = new RequestLog('koaLogger', options);
  return (context, next) =>
    serve(log, context, { request: context.req, response: context.res, url: context.originalUrl }, () =>
      Promise.resolve(next()).catch((error: unknown) => {
        noteError(context.req, error);
        throw error;
      }),
    );
}

function serve<Request, Result>(
  log: RequestLog<Request>,
  given: Request,
  { request, response, url }: { request: NodeRequest; response: NodeResponse; url: string },
  next: () => Result,
): Result {
  const visit = log.begin(given, {
    identity: request,
    method: request.method,
    url,
    givenId: request.headers[log.header],
  });
  // First, since under Express an added property makes V8 look up anew all that was read before.
  request.emit = emitInScope(request, visit);
  response.emit = emitInScope(response, visit);
  if (!response.headersSent) response.setHeader(log.header, visit.requestId);
  awaitEnd(request, response, visit);
  return visit.inScope(next);
}

/** Its events come from the socket, which belongs to no one request. */
function emitInScope(emitter: Emitter, visit: Visit): Emitter['emit'] {
  const { emit } = emitter;
  return (...args) => visit.inScope(() => emit.apply(emitter, args));
}

/** `finish` also comes for a response that was cut off, and under some adapters `close` never does. */
function awaitEnd(request: NodeRequest, response: NodeResponse, visit: Visit): void {
  const { socket, httpVersionMajor } = request;
  const stream = httpVersionMajor === 2 ? (response as Partial<Http2ServerResponse>).stream : undefined;
  const end = (aborted: boolean): void =>
    visit.end(aborted && !response.headersSent ? undefined : response.statusCode, aborted, errorOf(request, response));
  const isCut = (): boolean =>
    stream ? stream.aborted || Boolean(stream.rstCode) : Boolean(socket?.destroyed || socket?.errored);
  if ((response as ServerResponse).closed || stream?.closed) return end(!response.writableEnded);
  // A pipelined response waits without a socket, and Node 20 does not tell it when the connection closes.
  if (httpVersionMajor === 1 && response.socket === null && typeof socket?.once === 'function')
    whileQueued(socket, response, () => end(true));
  // Ahead of Node's own, which may close the connection.
  response.prependListener('finish', () => end(isCut()));
  // The response to a HEAD has no event of its own if it is never sent.
  (stream ?? response).on('close', () => end(!response.writableEnded || isCut()));
}

/** One listener serves all the responses of a socket, since Node warns of more than ten. */
const queues = new WeakMap<Socket, Set<() => void>>();

function whileQueued(socket: Socket, response: NodeResponse, closed: () => void): void {
  if (socket.destroyed) return closed();
  const queue = queues.get(socket) ?? new Set();
  if (!queues.has(socket)) socket.once('close', () => queue.forEach((each) => each()));
  queues.set(socket, queue.add(closed));
  response.once('socket', () => queue.delete(closed));
}
