// Real programs that know nothing of Millrace, each with `--import millrace/capture` and one rolling JSON file.
import { eventually, freePort, run } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { CAPTURE, captured, configuration, eventsIn, LIBRARIES, project, startCaptured } from './app.js';

const having = (event) => expect.arrayContaining([expect.objectContaining(event)]);
const like = (pattern) => expect.stringMatching(pattern);
const HEADERS = `{ headers: { authorization: 'Bearer hunter2' } }`;

function expectClean({ code, stdout, stderr, events }) {
  expect({ code, stdout, stderr }).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(JSON.stringify(events)).not.toMatch(/hunter2|\\u001b/);
}

test.each(['json', 'pretty'])('Verdaccio, whose pino writes %s', async (format) => {
  const port = await freePort();
  const folder = project({
    'log4j2.xml': configuration('', 'debug'),
    'config.yaml': `{ storage: ./storage, listen: "127.0.0.1:${port}", uplinks: {}, web: { enable: false },
      auth: { htpasswd: { file: ./htpasswd } }, packages: { "**": { access: $all } },
      log: { type: stdout, format: ${format}, level: http } }`,
  });
  const child = startCaptured(folder, `${LIBRARIES}/verdaccio/build/lib/cli.js`, { args: ['--config', 'config.yaml'] });
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`, { headers: { authorization: 'Bearer hunter2' } });
  await eventually(() => get('/-/ping'));
  for (let n = 0; n < 10; n++) await get('/no-such-package');
  await eventually(() => expect(eventsIn(folder).filter(({ fields }) => fields?.status === 404)).toHaveLength(10));
  child.process.kill('SIGTERM');
  const result = { ...(await child.finished), events: eventsIn(folder) };
  expectClean({ ...result, code: 0 });
  expect(result.events).toEqual(having({ level: 'HTTP', logger: 'pino' }));
  expect(result.events).toEqual(having({ level: 'WARN', message: like(/^http address/) }));
  expect(folder.read('logs/all-1.log.gz')).toContain('"logger":"pino"');
});

test('Probot', async () => {
  const result = await captured(
    `import { run } from 'probot';
    const server = await run((app) => app.on('issues', ({ log }) => {
      log.warn({ password: 'hunter2' }, 'got an issue');
      throw new Error('boom');
    }), { env: { APP_ID: '1', GITHUB_TOKEN: 't', PRIVATE_KEY: process.env.KEY, WEBHOOK_SECRET: 's', HOST: '127.0.0.1', PORT: '${await freePort()}' } });
    const body = '{"action":"opened"}', { createHmac } = await import('node:crypto');
    await fetch('http://127.0.0.1:' + server.port + '/api/github/webhooks', { method: 'POST', body, headers: {
      'content-type': 'application/json', 'x-github-event': 'issues', 'x-github-delivery': '1', authorization: 'hunter2',
      'x-hub-signature-256': 'sha256=' + createHmac('sha256', 's').update(body).digest('hex') } });
    await server.stop();`,
    { env: { KEY: '-----BEGIN RSA PRIVATE KEY-----\nunused\n-----END RSA PRIVATE KEY-----' } },
  );
  expectClean(result);
  expect(result.events).toEqual(having({ level: 'INFO', logger: 'probot', message: like(/^Listening on/) }));
  expect(result.events).toEqual(
    having({ level: 'WARN', logger: 'event', fields: { id: '1', password: '[REDACTED]' } }),
  );
  expect(result.events).toEqual(having({ level: 'ERROR', error: like(/boom/) }));
});

test('nestjs-pino', async () => {
  const result = await captured(`import 'reflect-metadata';
    import { Controller, Get, Logger as Nest, Module } from '@nestjs/common';
    import { NestFactory } from '@nestjs/core';
    import { Logger, LoggerModule } from 'nestjs-pino';
    class Orders { list() { new Nest('Orders').warn('low stock'); throw new Error('boom'); } }
    Get()(Orders.prototype, 'list', Object.getOwnPropertyDescriptor(Orders.prototype, 'list'));
    Controller()(Orders);
    class App {}
    Module({ imports: [LoggerModule.forRoot({ pinoHttp: { name: 'shop' } })], controllers: [Orders] })(App);
    const app = await NestFactory.create(App, { bufferLogs: true });
    app.useLogger(app.get(Logger));
    await app.listen(0, '127.0.0.1');
    await fetch(await app.getUrl(), ${HEADERS});
    await app.close();`);
  expectClean(result);
  expect(result.brief).toEqual(expect.arrayContaining(['WARN shop low stock', 'INFO shop request errored']));
  expect(result.events).toEqual(having({ level: 'ERROR', logger: 'shop', error: 'boom' }));
  expect(result.events.at(-1).fields.req.headers.authorization).toBe('[REDACTED]');
});

test('Karma', async () => {
  const folder = project({
    'log4j2.xml': configuration('<Logger name="config" level="debug"/>'),
    'karma.conf.cjs': `module.exports = (config) => config.set({ files: ['missing.js'], singleRun: true, colors: true,
      listenAddress: '127.0.0.1', port: ${await freePort()}, browsers: ['Nothing'], plugins: [], password: 'hunter2' });`,
  });
  folder.write('karma.cjs', `require('karma/lib/cli').run();`);
  const result = await run(folder, 'karma.cjs', { flags: CAPTURE, args: ['start', 'karma.conf.cjs'] });
  const events = eventsIn(folder);
  expect(result).toMatchObject({ code: 1, stdout: '', stderr: '' });
  expect(JSON.stringify(events)).not.toContain('\\u001b');
  expect(events).toEqual(having({ level: 'DEBUG', logger: 'config', message: like(/^Loading config/) }));
  expect(events).toEqual(having({ level: 'WARN', logger: 'filelist', message: like(/missing.js" does not match/) }));
  expect(events).toEqual(having({ level: 'INFO', logger: 'karma-server', message: like(/server started/) }));
  expect(events).toEqual(having({ level: 'ERROR', logger: 'launcher' }));
});

test('socket.io', async () => {
  const code = `import { createServer } from 'node:http'; import { Server } from 'socket.io'; import { io } from 'socket.io-client';
    const server = createServer().listen(0, '127.0.0.1', () => {
      const socket = io('http://127.0.0.1:' + server.address().port, { transports: ['websocket'] });
      socket.emit('sign-in', { user: 'ann', password: 'hunter2' }, () => (socket.close(), sockets.close()));
    });
    const sockets = new Server(server);
    sockets.on('connection', (socket) => socket.on('sign-in', (_, done) => done()));`;
  const result = await captured(code, { env: { DEBUG: 'socket.io:*' } });
  expectClean(result);
  expect(result.brief).toContain(
    'DEBUG debug.socket.io.socket emitting event ["sign-in",{"user":"ann","password":"[REDACTED]"}]',
  );
});

test('express-winston', async () => {
  const result =
    await captured(`import express from 'express'; import winston from 'winston'; import logs from 'express-winston';
    const { colorize, combine, json } = winston.format;
    const options = () => ({ transports: [new winston.transports.Console()], format: combine(colorize(), json()) });
    const app = express().use(logs.logger({ ...options(), statusLevels: true, expressFormat: true, colorize: true }));
    app.get('/fail', () => { throw new Error('boom'); }).use(logs.errorLogger(options()), (error, _, response, next) => response.sendStatus(500));
    const server = app.listen(0, '127.0.0.1', async () => {
      for (const path of ['/missing', '/fail']) await fetch('http://127.0.0.1:' + server.address().port + path, ${HEADERS});
      server.close();
    });`);
  expectClean(result);
  expect(result.brief).toEqual([
    like(/^WARN winston GET \/missing 404/),
    'ERROR winston middlewareError',
    like(/^ERROR winston GET \/fail 500/),
  ]);
  expect(result.events[0].fields.meta.req.headers.authorization).toBe('[REDACTED]');
});
