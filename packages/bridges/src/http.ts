import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { ThreadContext, type Logger } from '@millrace/core';
import { cut, elapsed, oneLine, readOptions, toLogger } from '@millrace/core/spi';

const MAX_URL_LENGTH = 2000;

/** An id from the client is used only if it can pass for nothing else. */
const PLAIN_ID = /^[\w.:=+/@-]{1,128}$/;

/** The options of `requestLogger`. */
export interface RequestLoggerOptions {
  /** The logger of the access lines, or its name; `http` if left out. */
  readonly logger?: Logger | string | undefined;
  /** The header that brings a request's id and returns it; `x-request-id` if left out. */
  readonly header?: string | undefined;
}

/** Middleware for Express and `node:http`. It puts `requestId` into the ThreadContext, and logs one line as each request ends. */
export function requestLogger(
  options: RequestLoggerOptions = {},
): (request: IncomingMessage, response: ServerResponse, next: () => unknown) => void {
  readOptions('requestLogger', {}, options, ['logger', 'header']);
  const log = toLogger(options.logger ?? 'http');
  const header = (options.header ?? 'x-request-id').toLowerCase();

  return (request, response, next) => {
    const start = elapsed();
    const given = request.headers[header];
    const requestId = typeof given === 'string' && PLAIN_ID.test(given) ? given : crypto.randomUUID();
    const { method } = request;
    // Express changes `url` inside a router.
    const url = oneLine(cut((request as { originalUrl?: string }).originalUrl ?? request.url ?? '', MAX_URL_LENGTH));
    if (!response.headersSent) response.setHeader(header, requestId);

    function logEnd(): void {
      const durationMs = Math.round((elapsed() - start) * 10) / 10;
      const aborted = !response.writableFinished;
      const status = aborted && !response.headersSent ? undefined : response.statusCode;
      const level = aborted ? 'warn' : response.statusCode >= 500 ? 'error' : 'info';
      const fields = { method, url, ...(status && { status }), durationMs, ...(aborted && { aborted }) };
      log[level](fields, '{} {} {} {} ms', method, url, aborted ? 'aborted' : status, durationMs);
    }

    ThreadContext.run({ requestId }, () => {
      // These events come from the socket, which belongs to no one request.
      for (const emitter of [request, response])
        emitter.emit = AsyncResource.bind(emitter.emit as () => boolean, 'millrace.request', emitter);
      if (response.closed) logEnd();
      else response.once('close', logEnd);
      next();
    });
  };
}
