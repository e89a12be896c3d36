import { eventually, lines, run, scratch } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';
import { CAPTURE, captured, configuration, eventsIn, project, startCaptured } from './app.js';

const QUIET = { code: 0, stdout: '', stderr: '' };
const SECRET = `{ password: 'hunter2' }`;

/** For each library, what makes `log`, at its level `info`. It writes to stdout and to `own.log`. */
const SET_UPS = {
  pino: `const log = lib({ name: 'shop' }, { write(line) { process.stdout.write(line); own(line); } });`,
  winston: `const log = lib.createLogger({ transports: [new lib.transports.Console(), new lib.transports.Console(),
    new lib.transports.Stream({ stream: new Writable({ write: (line, _, done) => done(own(line)) }) })] });`,
  log4js: `lib.configure({ appenders: { out: { type: 'stdout' }, console: { type: 'console' }, err: { type: 'stderr' },
    own: { type: { configure: () => (event) => own(event.data[0]) } } },
    categories: { default: { appenders: ['out', 'console', 'err', 'own'], level: 'info' } } });
    const log = lib.getLogger('shop');`,
  bunyan: `const log = lib.createLogger({ name: 'shop', streams: [{ stream: process.stdout }, { stream: { write: own } }] });`,
};
const VERSIONS = 'pino5 pino6 pino7 pino8 pino9 pino winston log4js4 log4js bunyan bunyan2'.split(' ');

function program(version, isModule, calls) {
  const library = /^(?:log4js|[a-z]+)/.exec(version)[0];
  const take = (names, from) => (isModule ? `import ${names} from '${from}';` : `const ${names} = require('${from}');`);
  const code = `${take('lib', version)} ${take('fs', 'node:fs')} ${take('{ Writable }', 'node:stream')}
    const own = (line) => fs.appendFileSync('own.log', String(line).trim() + '\\n');
    ${SET_UPS[library]}
    ${calls}`;
  return { code, file: isModule ? 'app.mjs' : 'app.cjs', name: library === 'winston' ? library : 'shop' };
}

const ownLines = (folder) => lines(folder.read('own.log')).map((line) => /m-\w+/.exec(line)[0]);

describe.each(VERSIONS)('%s', (version) => {
  test.each([true, false])(
    'each event arrives once, and its other destinations go on (as a module: %s)',
    async (isModule) => {
      const secret = /^(?:pino|bunyan)/.test(version) ? `${SECRET}, 'm-warn'` : `'m-warn', ${SECRET}`;
      const { code, file, name } = program(
        version,
        isModule,
        `log.debug('m-debug'); log.info('m-info'); log.warn(${secret});`,
      );
      const result = await captured(code, { file });
      expect(result).toMatchObject(QUIET);
      expect(result.brief).toEqual([`INFO ${name} m-info`, expect.stringContaining(`WARN ${name} m-warn`)]);
      expect(JSON.stringify(result.events)).toMatch(/password.{1,4}\[REDACTED]/);
      expect(ownLines(result.folder)).toEqual(['m-info', 'm-warn']);
    },
  );

  test('an event passes both levels, until one is set for its logger, which then decides alone', async () => {
    const { code, name } = program(version, true, '');
    const calls = `const { Configurator } = await import('millrace');
      const say = (when) => ['debug', 'info', 'warn'].forEach((level) => log[level]('m-' + when));
      Configurator.setRootLevel('debug'); say('loudRoot');
      Configurator.setRootLevel('warn'); say('quietRoot');
      Configurator.setLevel('${name}', 'debug'); say('loud');
      console.error(log.isLevelEnabled?.('debug') ?? log.debug());
      Configurator.setLevel('${name}', 'warn'); say('quiet');`;
    const result = await captured(code + calls);
    expect(result).toMatchObject(QUIET);
    expect(result.events.map(({ level, message }) => `${message} ${level}`).join()).toBe(
      'm-loudRoot INFO,m-loudRoot WARN,m-quietRoot WARN,m-loud DEBUG,m-loud INFO,m-loud WARN,true ERROR,m-quiet WARN',
    );
    expect(ownLines(result.folder)).toHaveLength(8);
  });
});

test("with no configuration, the library's level alone decides", async () => {
  const code = `import pino from 'pino'; const log = pino({ level: 'debug' });
    log.trace('no'); log.debug('from pino'); console.debug('from the console');`;
  const { stdout } = await run(project({ 'app.mjs': code }), 'app.mjs', { flags: CAPTURE });
  expect(lines(stdout)).toEqual([
    expect.stringMatching(/DEBUG pino from pino$/),
    expect.stringMatching(/DEBUG console from the console$/),
  ]);
});

describe.each(['pino7', 'pino8', 'pino'])('%s', (version) =>
  test.each([
    ['pino()', false],
    ['pino(pino.destination({ dest: 2, sync: false }))', false],
    ['pino(pretty())', false],
    ['pino({}, pino.multistream([process.stdout, pretty(), pino.destination("own.log")]))', true],
    ['pino({ transport: { target: "pino-pretty" } })', false],
    ['pino(pino.transport({ target: "pino/file", options: { destination: 2 } }))', false],
    ['pino({ transport: { target: "./own.mjs" } })', true],
    ['pino({ transport: { pipeline: [{ target: "./same.mjs" }, { target: "pino/file" }] } })', false],
    [
      'pino({ transport: { targets: [{ target: "pino-pretty" }, { target: "pino/file", options: { destination: "own.log" } }] } })',
      true,
    ],
  ])('%s prints nothing', async (make, hasFile) => {
    const files = {
      'own.mjs': `import fs from 'node:fs'; export default () => fs.createWriteStream('own.log');`,
      'same.mjs': `import { PassThrough } from 'node:stream'; export default () => new PassThrough();`,
    };
    const code = `const pino = require('${version}'), pretty = require('pino-pretty'), log = ${make};
      for (let n = 0; n < 3; n++) log.info('m-' + n); setTimeout(() => {}, 300);`;
    const result = await captured(code, { file: 'app.cjs', files });
    expect(result).toMatchObject({ ...QUIET, brief: ['INFO pino m-0', 'INFO pino m-1', 'INFO pino m-2'] });
    if (hasFile) expect(ownLines(result.folder)).toEqual(['m-0', 'm-1', 'm-2']);
  }),
);

test("winston: a console's own format hides what it did, and a burst that fills the file transport is whole", async () => {
  const result = await captured(`import winston from 'winston';
    const hide = winston.format((info) => ({ ...info, pin: '*' }));
    const log = winston.createLogger({ transports: [new winston.transports.File({ filename: 'own.log' }),
      new winston.transports.Console({ format: winston.format.combine(hide(), winston.format.simple()) })] });
    for (let n = 0; n < 1000; n++) log.info('m-' + n, { pin: 1234, text: 'x'.repeat(100) });`);
  expect(result).toMatchObject(QUIET);
  expect(result.events.map(({ message, fields }) => [message, fields.pin])).toEqual(
    ownLines(result.folder).map((line) => [line, '*']),
  );
  expect(result.events).toHaveLength(1000);
});

test('a program that has a bridge too gets each event once, under the name that it chose', async () => {
  const result = await captured(`import pino from 'pino'; import winston from 'winston'; import log4js from 'log4js';
    import debug from 'debug'; import * as bridges from '@millrace/bridges'; import '@millrace/capture';
    const logger = 'own';
    pino({}, pino.multistream([process.stdout, bridges.pinoDestination({ logger })])).info('pino');
    winston.createLogger({ transports: [bridges.winstonTransport({ logger })] }).info('winston');
    log4js.configure({ appenders: { a: bridges.log4jsAppender({ logger }) }, categories: { default: { appenders: ['a'], level: 'info' } } });
    log4js.getLogger().info('log4js');
    bridges.captureDebug(debug); debug.enable('a'); debug.log = console.log; debug('a')('debug');
    bridges.captureConsole(logger); console.log('console');`);
  const own = ['pino', 'winston', 'log4js'].map((message) => `INFO own ${message}`);
  expect(result).toMatchObject({ ...QUIET, brief: [...own, 'DEBUG debug.a debug', 'INFO own console'] });
});

test("what a destination logs with Millrace, and Millrace's own console, are not muted", async () => {
  const code = `import pino from 'pino'; import { getLogger } from 'millrace';
    pino({}, { write: () => getLogger('own').warn('cannot send') }).info('sent'); process.stdout.write('data\\n');`;
  const { stdout } = await run(project({ 'app.mjs': code }), 'app.mjs', { flags: CAPTURE });
  expect(lines(stdout).map((line) => line.split(' ').at(-1))).toEqual(['send', 'sent', 'data']);
});

test('in a cluster, log4js writes the event of a worker once', async () => {
  const code = `const cluster = require('node:cluster'), log4js = require('log4js');
    log4js.configure({ appenders: { out: { type: 'stdout' }, own: { type: 'fileSync', filename: 'own.log' } },
      categories: { default: { appenders: ['out', 'own'], level: 'info' } } });
    if (cluster.isPrimary) cluster.fork(); else { log4js.getLogger('shop').info('m-worker'); setTimeout(() => process.disconnect(), 100); }`;
  const result = await captured(code, { file: 'app.cjs' });
  expect(result).toMatchObject({ ...QUIET, brief: ['INFO shop m-worker'] });
  expect(ownLines(result.folder)).toEqual(['m-worker']);
});

test.each([
  ['pino4', `lib().info('as before')`, 'pino 4.'],
  ['winston2', `lib.info('as before')`, 'winston 2.'],
])('%s is left alone, with one message', async (version, call, words) => {
  const { stdout, stderr, events } = await captured(`import lib from '${version}'; ${call}; ${call};`);
  expect([stdout.match(/as before/g).length, lines(stderr), events]).toEqual([2, [expect.stringContaining(words)], []]);
});

test('a package of the same name that is nothing like it is left alone too', async () => {
  const names = ['pino', 'winston', 'log4js', 'bunyan', 'debug'];
  const folder = scratch({ 'app.cjs': `process.stdout.write(${JSON.stringify(names)}.map(require).join())` });
  for (const name of names) {
    folder.write(`node_modules/${name}/package.json`, JSON.stringify({ name, version: '99.0.0' }));
    folder.write(`node_modules/${name}/index.js`, 'module.exports = 7;');
  }
  const { code, stdout, stderr } = await run(folder, 'app.cjs', { flags: CAPTURE });
  expect([code, stdout, lines(stderr).length]).toEqual([0, '7,7,7,7,7', 5]);
});

test.each(['before', 'after'])("OpenTelemetry's instrumentation works when it is loaded %s", async (order) => {
  const otel = `const { LoggerProvider } = require('@opentelemetry/sdk-logs');
    new (require('@opentelemetry/sdk-trace-node').NodeTracerProvider)().register();
    const onEmit = ({ body }) => require('node:fs').appendFileSync('own.log', body + '\\n');
    require('@opentelemetry/api-logs').logs.setGlobalLoggerProvider(new LoggerProvider({ processors: [{ onEmit }] }));
    require('@opentelemetry/instrumentation').registerInstrumentations({ instrumentations: ['Pino', 'Winston', 'Bunyan'].map((name) =>
      new (require('@opentelemetry/instrumentation-' + name.toLowerCase())[name + 'Instrumentation'])()) });`;
  const code = `const winston = require('winston');
    require('@opentelemetry/api').trace.getTracer('test').startActiveSpan('work', () => {
      require('pino')().info('m-pino');
      winston.createLogger({ transports: [new winston.transports.Console()] }).info('m-winston');
      require('bunyan').createLogger({ name: 'bunyan' }).info('m-bunyan');
    });`;
  const flags = [['--import', './otel.cjs'], CAPTURE][order === 'before' ? 'slice' : 'reverse']().flat();
  const result = await captured(code, { file: 'app.cjs', files: { 'otel.cjs': otel }, flags });
  expect(result).toMatchObject({
    ...QUIET,
    brief: ['pino', 'winston', 'bunyan'].map((name) => `INFO ${name} m-${name}`),
  });
  for (const { fields } of result.events) expect(fields.trace_id).toMatch(/^[\da-f]{32}$/);
  expect(ownLines(result.folder).sort()).toEqual(['m-bunyan', 'm-pino']);
});

test('`millrace level` opens up a dependency in a running process, for a while', async () => {
  const code = `import { createServer } from 'node:http'; import { Server } from 'socket.io'; import { io } from 'socket.io-client';
    const server = createServer().listen(0, '127.0.0.1', () => {
      const socket = io('http://127.0.0.1:' + server.address().port);
      setInterval(() => socket.emit('tick'), 20);
    });
    new Server(server).on('connection', () => process.stdout.write('connected'));`;
  const folder = project({ 'log4j2.xml': configuration(), 'app.mjs': code });
  const env = { MILLRACE_CONTROL: '1', MILLRACE_CONTROL_DIR: folder.path('sockets') };
  await startCaptured(folder, 'app.mjs', { env }).says('connected');
  expect(eventsIn(folder)).toEqual([]);
  const args = ['level', 'debug.socket.io', 'debug', '--for', '1s'];
  expect(await run(folder, `${import.meta.dirname}/../../bin/millrace.js`, { args, env })).toMatchObject({ code: 0 });
  await new Promise((resolve) => setTimeout(resolve, 1500));
  const { length } = eventsIn(folder);
  await eventually(() =>
    expect(new Set(eventsIn(folder).map(({ logger }) => logger))).toContain('debug.socket.io.socket'),
  );
  await new Promise((resolve) => setTimeout(resolve, 200));
  expect(eventsIn(folder)).toHaveLength(length);
});

test("winston: a transport's format runs once for each event, and each console has its say", async () => {
  const result = await captured(`import winston from 'winston';
    const { format, transports: { Console, File } } = winston;
    let count = 0;
    const counting = format.printf(({ message }) => message + '_' + ++count + ' '.repeat(200));
    const log = winston.createLogger({ transports: [new File({ filename: 'own.log', format: counting })] });
    for (let n = 1; n <= 200; n++) log.info('m-' + n);
    const only = (isError) => new Console({ format: format((info) => (info.level === 'error') === isError && info)() });
    winston.createLogger({ transports: [only(true), only(false)] }).error('first').warn('second');`);
  expect(ownLines(result.folder)).toEqual(Array.from({ length: 200 }, (_, at) => `m-${at + 1}_${at + 1}`));
  expect(result).toMatchObject(QUIET);
  expect(result.events).toHaveLength(202);
  expect(result.brief).toEqual(expect.arrayContaining(['ERROR winston first', 'WARN winston second']));
});

test.each(['log4js4', 'log4js'])('%s: what its filters keep from every appender stays out', async (version) => {
  const code = `import log4js from '${version}';
    log4js.configure({ appenders: { out: { type: 'stdout' }, clean: { type: 'noLogFilter', exclude: 'secret', appender: 'out' },
      severe: { type: 'logLevelFilter', level: 'warn', appender: 'clean' } }, categories: { default: { appenders: ['severe'], level: 'info' } } });
    for (const log of ['shop', 'loud'].map(log4js.getLogger)) { log.info('mild'); log.warn('secret'); log.warn('severe'); }`;
  const result = await captured(code, { files: { 'log4j2.xml': configuration('<Logger name="loud" level="info"/>') } });
  expect(result).toMatchObject({ ...QUIET, brief: ['WARN shop severe', 'INFO loud mild', 'WARN loud severe'] });
});

test.each([{ flags: CAPTURE }, { flags: [], env: { NODE_OPTIONS: CAPTURE.join(' ') } }])(
  'a child process and a transport start in another folder: %o',
  async (options) => {
    const code = `const pino = require('pino'), target = require.resolve('pino/file');
      const child = require('node:child_process').fork(__dirname + '/child.cjs', { cwd: '/' });
      child.on('exit', (code) => {
        console.log('child', code); process.chdir('/');
        pino({ transport: { target, options: { destination: 1 } } }).info('moved'); setTimeout(() => {}, 300);
      });`;
    const result = await captured(code, { file: 'app.cjs', files: { 'child.cjs': '' }, ...options });
    expect(result).toMatchObject({ ...QUIET, brief: ['INFO console child 0', 'INFO pino moved'] });
  },
);

test('a logger that was made before the capture is taken in too', async () => {
  const early = `const winston = require('winston'); globalThis.log = winston.createLogger({ transports: [new winston.transports.Console()] });`;
  const result = await captured(`log.info('m');`, {
    files: { 'early.cjs': early },
    flags: ['-r', './early.cjs', ...CAPTURE],
  });
  expect(result).toMatchObject({ ...QUIET, brief: ['INFO winston m'] });
});
