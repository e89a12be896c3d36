import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import express from 'express';
import pinoHttp from 'pino-http';
import { getLogger } from '../../../dist/esm/index.js';
import { requestLogger } from '../../../dist/esm/bridges.js';

/** It is cut down to the facts of `requestLogger`: an id that the response has too, and one short line. */
function briefPino(logger) {
  const facts = ({ method, url }, { statusCode: status }, durationMs) => ({ method, url, status, durationMs });
  return pinoHttp({
    logger,
    quietReqLogger: true,
    quietResLogger: true,
    customAttributeKeys: { reqId: 'requestId' },
    genReqId(request, response) {
      const id = request.headers['x-request-id'] ?? randomUUID();
      response.setHeader('x-request-id', id);
      return id;
    },
    customSuccessObject: (request, response, { responseTime }) => facts(request, response, responseTime),
    customSuccessMessage: ({ method, url }, { statusCode }, time) => `${method} ${url} ${statusCode} ${time} ms`,
  });
}

export async function serve(contestant, logger, count) {
  const app = express();
  const log = contestant === 'millrace' ? getLogger('shop.orders') : undefined;
  if (logger) app.use(log ? requestLogger() : briefPino(logger.log));
  app.get('/orders/:id', (request, response) => {
    const fields = { orderId: count(), user: 'ann.lee' };
    (log ?? request.log)?.info(fields, 'order found');
    response.json({ id: request.params.id });
  });
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}
