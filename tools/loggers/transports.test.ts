import fs from 'node:fs';
import { lines, run, watchEvents } from '@millrace/test-support';
import { attach, getLogger } from 'millrace';
import Transport from 'winston-transport';
import { expect, test } from 'vitest';
import { project } from './app.js';

test("a winston transport gets winston's infos, at its own pace and level", async () => {
  watchEvents();
  const infos = [];
  const log = (info, done) => setImmediate(done, null, infos.push(info));
  const attachment = attach(new Transport({ level: 'info', log }));
  getLogger('shop').child({ a: 1 }).fatal({ level: 'mine' }, 'failed {}', 7, new Error('boom'));
  for (let n = 0; n < 100; n++) getLogger('shop')[n % 2 ? 'debug' : 'info']('more');
  await attachment.detach();
  const info = { level: 'error', message: 'failed 7', logger: 'shop', a: 1, _level: 'mine' };
  expect(infos).toHaveLength(51);
  expect(infos[0]).toMatchObject({
    ...info,
    stack: expect.stringMatching(/^Error: boom\n/),
    [Symbol.for('level')]: 'error',
  });
  expect(JSON.parse(infos[0][Symbol.for('message')])).toMatchObject(info);
  expect(Date.now() - Date.parse(infos[0].timestamp)).toBeLessThan(60_000);
});

async function written(attaching, ending = 'await LogManager.shutdown();') {
  const folder = project({
    'log4j2.xml': '<Configuration><Loggers><Root level="info"/></Loggers></Configuration>',
    'waiting.mjs': `import fs from 'node:fs'; import build from 'pino-abstract-transport';
      export default () => build((source) => {
        source.on('data', (line) => fs.appendFileSync('own.log', source.levels.labels[line.level] + ' ' + line[source.messageKey] + '\\n'));
      }, { expectPinoConfig: true });`,
  });
  const code = `import winston from 'winston'; import Daily from 'winston-daily-rotate-file';
    import pino from 'pino'; import pretty from 'pino-pretty';
    attach(${attaching}); for (let n = 0; n < 2000; n++) getLogger('shop').warn({ n }, 'paid'); ${ending}`;
  const {
    code: exitCode,
    stdout,
    stderr,
  } = await run(folder, folder.write('app.mjs', `import { attach, getLogger, LogManager } from 'millrace'; ${code}`));
  const file = fs.readdirSync(folder.dir).find((name) => name.startsWith('own.log'));
  expect(exitCode).toBe(0);
  return lines(stdout + stderr + (file ? folder.read(file) : ''));
}

test.each([
  ['new winston.transports.Console({ format: winston.format.simple() })', /^warn: paid {.*"n":1999/],
  ['new winston.transports.Console(), { pattern: "%p %m %X{n}%n" }', /^WARN paid 1999$/],
  ['new winston.transports.File({ filename: "own.log" })', /^{"level":"warn","message":"paid",.*"n":1999}$/],
  ['new Daily({ filename: "own.log" }), { end: true }', /"n":1999}$/],
  ['pretty({ singleLine: true, colorize: false })', /WARN \(shop\/\d+\): paid {"n":1999}/],
  [
    'pino.transport({ target: "pino/file", options: { destination: "own.log" } })',
    /^{"level":40,.*"n":1999,"msg":"paid"}$/,
  ],
  ['pino.transport({ targets: ["error", "warn"].map((level) => ({ level, target: "pino/file" })) })', /"n":1999/],
  ['pino.transport({ target: "./waiting.mjs" })', /^warn paid$/],
])('attach(%s) gets every event', async (attaching, last) => {
  const got = await written(attaching);
  expect([got.length, got.at(-1)]).toEqual([2000, expect.stringMatching(last)]);
});

test('a transport in a worker gets every event of a program that just ends', async () => {
  expect(
    await written('pino.transport({ target: "pino/file", options: { destination: "own.log" } })', ''),
  ).toHaveLength(2000);
});
