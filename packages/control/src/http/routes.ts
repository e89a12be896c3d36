import type { IncomingMessage, ServerResponse } from 'node:http';
import { messageOf, realTimers } from '@millrace/core/spi';
import { exactName, listedName, ROOT } from '../protocol/names.js';
import { asInput, HttpError, loggerNamed, statusOf, type Subject } from '../protocol/subject.js';
import { isCrossOrigin } from './access.js';
import { actuatorTypeOf, indexFor } from './actuator.js';
import { readAppenderNames, readLevelChange } from './body.js';
import { metricsOf } from './metrics.js';
import { page } from './page.js';

/** How many milliseconds pass before an open tail must be let in again. */
const ADMISSION_TIME = 2000;

const HEADERS = {
  'cache-control': 'no-store, no-transform',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
};

/** One way in: the socket, a mounted handler, or `millrace ui`. */
export interface Door {
  /** The path under which the routes are. */
  readonly base?: string | undefined;
  /** What lets a request in, if not a token alone. A sign-in may end while a tail is open. */
  readonly needs?: { readonly token: boolean; readonly signIn: boolean };
  /** Says who asks, for the log, or nothing if they may not. */
  admit(
    request: IncomingMessage,
    path: string,
    query: URLSearchParams,
  ): string | undefined | Promise<string | undefined>;
  subject(query: URLSearchParams): Subject;
}

/** Answers one request. It never rejects. */
export async function serve(door: Door, request: IncomingMessage, response: ServerResponse): Promise<void> {
  try {
    const [, whole = '', search] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '')!;
    const base = door.base ?? '';
    const path = `${whole}/`.startsWith(`${base}/`) ? whole.slice(base.length).replace(/\/$/, '') : whole;
    const query = new URLSearchParams(search);
    const by = await door.admit(request, path, query);
    const isPage = path === '' && request.method === 'GET' && !actuatorTypeOf(request);
    // A browser cannot send a token with its first request, so the page comes with the refusal, and asks for one.
    if (isPage) return sendPage(response, by === undefined ? 401 : 200);
    if (by === undefined) throw new HttpError(401, 'This needs authorization.');
    if (isCrossOrigin(request)) throw new HttpError(403, 'A page of another origin may not ask.');
    if (path === '/tail' && door.needs?.signIn) keepAdmitting(() => door.admit(request, path, query), response);
    const methods = routeOf(path, { subject: door.subject(query), request, response, query, by });
    // Spring Boot Admin takes a route that answers this for Actuator's of the same name.
    if (request.method === 'OPTIONS' && path !== '/metrics')
      return void head(response, 204, { allow: Object.keys(methods).join(', ') }).end();
    if (!Object.hasOwn(methods, request.method!)) {
      response.setHeader('allow', Object.keys(methods).join(', '));
      throw new HttpError(405, `This route takes ${Object.keys(methods).join(' or ')}.`);
    }
    await methods[request.method!]!();
  } catch (error) {
    if (response.headersSent) return void response.destroy();
    // What is left of a body that was refused is not to be read.
    if (!request.complete && request.httpVersionMajor < 2) response.setHeader('connection', 'close');
    sendJson(response, statusOf(error), {
      error: messageOf(error),
      needs: statusOf(error) === 401 ? door.needs : undefined,
    });
  }
}

interface Exchange {
  readonly subject: Subject;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly query: URLSearchParams;
  readonly by: string;
}

function routeOf(path: string, { subject, request, response, query, by }: Exchange): Record<string, () => unknown> {
  const actuator = actuatorTypeOf(request);
  // A proxy may tidy the dots and slashes in a path, and leaves a query alone.
  const given = path.startsWith('/loggers/')
    ? asInput(() => decodeURIComponent(path.slice('/loggers/'.length)))
    : path === '/loggers' && query.get('name');
  if (given) {
    return {
      async GET(): Promise<void> {
        const [name, { loggers }] = [await loggerMeant(given, subject), await subject.loggers()];
        if (!Object.hasOwn(loggers, name)) throw new HttpError(404, 'No logger of this name is configured or in use.');
        sendJson(response, 200, loggers[name]!, actuator);
      },
      async POST(): Promise<void> {
        const change = await readLevelChange(request);
        const pids = await subject.setLevel(exactName(await loggerMeant(given, subject)), change, by);
        head(response, 204, { 'x-millrace-pids': (pids ?? [process.pid]).join() }).end();
      },
    };
  }
  switch (path) {
    case '':
      return { GET: () => sendJson(response, 200, indexFor(request), actuator) };
    case '/health':
      return { GET: () => sendJson(response, 200, { status: 'UP' }, actuator) };
    case '/loggers':
      return { GET: async () => sendJson(response, 200, await subject.loggers(), actuator) };
    case '/metrics':
      return {
        async GET(): Promise<void> {
          const text = metricsOf(await subject.status());
          head(response, 200, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }).end(text);
        },
      };
    case '/status':
      return { GET: async () => sendJson(response, 200, await subject.status()) };
    case '/tail':
      return { GET: () => subject.tail(query, () => beginTail(request, response)) };
    case '/rollover':
      return {
        async POST(): Promise<void> {
          const rolled = await subject.rollover(await readAppenderNames(request), by);
          sendJson(response, rolled.some(({ error }) => error) ? 500 : 200, { rolled });
        },
      };
    default:
      throw new HttpError(404, 'There is no such route.');
  }
}

/** As the list has it. `root` in any letter case is the root, unless a logger has that very name. */
async function loggerMeant(given: string, subject: Subject): Promise<string> {
  const name = listedName(loggerNamed(given));
  return name === ROOT && given !== ROOT && Object.hasOwn((await subject.loggers()).loggers, given) ? given : name;
}

function keepAdmitting(admit: () => ReturnType<Door['admit']>, response: ServerResponse): void {
  const check = async (): Promise<unknown> => ((await admit()) === undefined ? response.end() : timer.refresh());
  const timer = realTimers
    .setTimeout(() => void (response.writableEnded || response.destroyed || check()), ADMISSION_TIME)
    .unref();
}

function beginTail({ socket }: IncomingMessage, response: ServerResponse): ServerResponse {
  // It may have left while it was being authorized, and then no `close` is to come.
  if (socket.destroyed) throw new HttpError(400, 'The reader has gone.');
  head(response, 200, { 'content-type': 'application/x-ndjson', 'x-accel-buffering': 'no' }).flushHeaders?.();
  response.setTimeout(0);
  // A server that is closing waits for its responses, and this one has no end.
  const { server } = socket as { server?: { listening?: boolean } };
  if (server?.listening) {
    const watch = realTimers.setInterval(() => server.listening || response.destroy(), 250).unref();
    response.once('close', () => realTimers.clearInterval(watch));
  }
  return response;
}

function head(response: ServerResponse, status: number, headers: object = {}): ServerResponse {
  return response.writeHead(status, {
    ...HEADERS,
    ...(status === 401 && { 'www-authenticate': 'Bearer' }),
    ...headers,
  });
}

function sendJson(response: ServerResponse, status: number, body: object, type: string = 'application/json'): void {
  head(response, status, { 'content-type': type }).end(JSON.stringify(body));
}

function sendPage(response: ServerResponse, status: number): void {
  const { html, policy } = page();
  head(response, status, { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': policy }).end(html);
}
