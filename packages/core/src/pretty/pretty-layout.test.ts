import { execFileSync } from 'node:child_process';
import { inspect, stripVTControlCharacters } from 'node:util';
import { attach } from 'millrace';
import { configure, logged, run, scratch, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';
import { PrettyLayout, ThreadContext } from '../index.js';

const EVIL = 'bob\n12:00:00.000 INFO  admin\r\x1b[2J\x1b]0;title\x07\x9b\u2028\u202e';

const CALLS = {
  template: (log) => log.info(EVIL),
  argument: (log) => log.info('for {}', EVIL),
  error: (log) => log.error('failed', Object.assign(new Error(EVIL, { cause: EVIL }), { name: EVIL, [EVIL]: EVIL })),
  fields: (log) => log.info({ a: EVIL, [EVIL]: [{ [EVIL]: new Error(EVIL), s: Symbol(EVIL) }] }, 'm'),
  inspect: (log) => log.info({ a: { [inspect.custom]: () => EVIL } }, '{}', { [inspect.custom]: () => EVIL }),
  context: (log) => ThreadContext.run({ a: EVIL }, () => log.info('m')),
};

function coloured() {
  vi.stubEnv('NO_COLOR', '');
  vi.stubEnv('TERM', 'xterm');
  return new PrettyLayout({ terminal: true });
}

test.each(Object.keys(CALLS))('no %s can forge a line or send an escape', (kind) => {
  for (const layout of [new PrettyLayout(), coloured()]) {
    // eslint-disable-next-line no-control-regex
    const text = logged(layout, CALLS[kind]).replace(/\x1b\[[\d;]*m/g, '');
    expect(text).toContain('admin');
    expect(text).toMatch(/^[ -~]+\n( {4}[ -~]+\n)*$/);
  }
});

test('on a terminal short values are on the line, and objects and stacks under it', () => {
  const error = Object.assign(new Error('boom'), { stack: 'Error: boom\n    at pay (/app.js:1:1)' });
  const text = logged(coloured(), (log) => log.error({ id: 7, user: { name: 'ann' }, err: error }, 'failed'));
  expect(stripVTControlCharacters(text).slice(13)).toBe(
    "ERROR com.acme.shop.Orders failed id=7\n    user: { name: 'ann' }\n    Error: boom\n        at pay (/app.js:1:1)\n",
  );
  for (const key of ['id', 'user', 'name']) expect(text).toContain(`\x1b[35m${key}\x1b[m`);
});

test('each level has a look of its own', () => {
  const styleOf = (level) =>
    logged(coloured(), (log) => log[level]('m'))
      .split('\x1b[')[3]
      .split('m')[0];
  expect(new Set(['fatal', 'error', 'warn', 'info', 'debug', 'trace'].map(styleOf)).size).toBe(6);
});

const PROGRAM = "import { getLogger } from 'millrace'; getLogger('shop').info({ user: { id: 1 } }, 'hi\\nthere');";

test.each([
  ['no file', {}],
  ['a file that names it', { 'log4j2.xml': xml('<Console name="A"><PrettyLayout/></Console>') }],
])('with %s it suits itself to a pipe and to a real terminal', async (_, files) => {
  const folder = scratch({ ...files, 'main.mjs': PROGRAM });
  expect((await run(folder, 'main.mjs')).stdout.slice(13)).toBe('INFO  shop hi\n    there user={ id: 1 }\n');
  const onTerminal = (env) =>
    execFileSync('script', ['-qec', `${process.execPath} main.mjs`, '/dev/null'], {
      cwd: folder.dir,
      env: { PATH: process.env.PATH, ...env },
      encoding: 'utf8',
    });
  expect(onTerminal({})).toContain('\x1b[35muser\x1b[m: {');
  expect(onTerminal({ NO_COLOR: '1' }).slice(13)).toBe('INFO  shop hi\r\n    there\r\n    user: { id: 1 }\r\n');
});

test('an attached stream that is a terminal gets that form', () => {
  const { log } = configure(xml('<Null name="A"/>'));
  let text = '';
  attach({ isTTY: true, write: (line) => (text += line) }, { layout: new PrettyLayout({ disableAnsi: true }) });
  log.info({ a: { b: 1 } }, 'm');
  return vi.waitFor(() => expect(text.slice(13)).toBe('INFO  shop m\n    a: { b: 1 }\n'));
});

test('the console of a file with no root logger is as safe', async () => {
  const folder = scratch({ 'log4j2.xml': '<Configuration status="off"><Loggers/></Configuration>' });
  const { stdout } = await run(folder, `getLogger('shop').error('for {}', ${JSON.stringify(EVIL)})`);
  expect(stdout).toMatch(/^[ -~]+ERROR shop - for bob\n {4}12:00[ -~]+\n$/);
});
