import http from 'node:http';
import { pinoLogger, requestLogger } from '@millrace/bridges';
import { eventually, listen, watchEvents } from '@millrace/test-support';
import express5 from 'express';
import express4 from 'express4';
import pinoHttp from 'pino-http';
import { expect, test } from 'vitest';

test.each([express4, express5])(
  "Express %#: a request's line has its real error, whoever handles that",
  async (express) => {
    const { events } = watchEvents();
    const fail = (message, status) => Object.assign(new Error(message), { status });
    const inner = express.Router().get('/passed', (_, __, next) => setImmediate(next, fail('passed')));
    const app = express()
      .use(requestLogger({ fields: (request, { error }) => ({ route: request.route?.path, seen: error?.message }) }))
      .use(inner)
      .get('/thrown', () => JSON.parse('{'))
      .get(
        '/handled',
        (_, __, next) => next(fail('handled')),
        (_, __, response, _next) => response.sendStatus(503),
      )
      .get('/own', (_, response) => Object.assign(response, { err: fail('own') }).sendStatus(500))
      .get('/missing', (_, __, next) => next(fail('missing', 404)))
      .get('/next', (_, __, next) => next('route'))
      .set('env', 'test');
    const port = await listen(http.createServer(app));
    for (const path of ['passed', 'thrown', 'handled', 'own', 'missing', 'next'])
      await fetch(`http://127.0.0.1:${port}/${path}`);
    await eventually(() => expect(events).toHaveLength(6));
    expect(events.map(({ error }) => error?.message)).toEqual([
      'passed',
      expect.stringContaining('JSON'),
      'handled',
      'own',
      undefined,
      undefined,
    ]);
    expect(events[4].fields).toMatchObject({ status: 404, route: '/missing', seen: 'missing' });
  },
);

test('pino-http takes a pinoLogger, with its customProps, and what its serializers remove stays out', async () => {
  const { events, lines } = watchEvents();
  const serializers = { req: (request) => Object.assign(request, { headers: undefined, query: undefined, url: '/' }) };
  const logRequest = pinoHttp({ logger: pinoLogger('web'), serializers, customProps: () => ({ tenant: 'acme' }) });
  const server = http.createServer((request, response) =>
    logRequest(request, response, () => response.end(void request.log.info({ msg: 'inside', a: 1 }))),
  );
  await fetch(`http://127.0.0.1:${await listen(server)}/?mail=SECRET`, { headers: { 'x-key': 'SECRET' } });
  await eventually(() =>
    expect(events).toMatchObject([
      { message: 'inside', fields: { a: 1 } },
      { message: 'request completed', fields: { tenant: 'acme', req: { url: '/' }, res: { statusCode: 200 } } },
    ]),
  );
  expect(lines.join()).not.toMatch(/SECRET|ServerResponse/);
});
