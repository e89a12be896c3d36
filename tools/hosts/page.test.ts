// The control page, in a real browser and against real processes.
import { expect, test } from 'vitest';
import { newContext, open, soon, startApp, startUi } from './control-page.js';
import { run } from './project.js';

test('a mounted page shows nothing until it has the token, and then keeps that out of the address', async () => {
  const app = await startApp();
  const { page, textOf, isLive } = await open(app.url);
  await page.getByLabel('Token', { exact: true }).fill('wrong');
  await page.keyboard.press('Enter');
  await textOf('dialog').toContain('refused');
  expect(await page.locator('#loggers li').count()).toBe(0);
  await page.getByLabel('Token', { exact: true }).fill('sesame');
  await page.keyboard.press('Enter');
  await isLive();
  await page.reload();
  await isLive();
  const other = await open(`${app.url}/#token=sesame`);
  await other.isLive();
  expect(other.page.url()).toBe(`${app.url}/`);
});

test('by keyboard alone: set a level and see its countdown, reset it, search, pause and inspect', async () => {
  const app = await startApp();
  const { page, textOf, isLive, rows } = await open(`${app.url}#token=sesame`);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const focused = () => page.evaluate('document.activeElement.ariaLabel');
  await isLive();
  await textOf('#loggers').toContain('pg');
  for (let tabs = 0; tabs < 20 && (await focused()) !== 'Level of db'; tabs++) await press('Tab');
  await press('ArrowDown', 'ArrowDown');
  await soon(() => app.does('db.getLevel()')).toBe('DEBUG');
  await textOf('[aria-label="Reset db"]').toMatch(/^9m 5\ds/);
  expect((await run(app.dir, ['cat', 'app.log'])).stdout.match(/set to \w+/g)).toEqual(['set to DEBUG']);
  expect(await focused()).toBe('Level of db');
  await press('Shift+Tab', 'Enter');
  await soon(() => app.does('db.getLevel()')).toBe('INFO');

  await app.does(`for (const user of ['ann', 'bob']) db.warn({ user }, 'slow', new Error('boom'))`);
  await press('/');
  await page.keyboard.type('slow user=bob');
  await soon(rows).toEqual([expect.stringMatching(/slow.*Error: boom.*user=bob/s)]);
  await press('Tab', 'p');
  await app.does(`db.warn({ user: 'bob' }, 'slow again')`);
  await textOf('#count').toContain('paused with 1 newer');
  expect((await rows()).length).toBe(1);
  await press('Tab', 'Tab', 'Tab', 'ArrowUp');
  await textOf('#detail').toMatch(/user: bob\s+Error: boom\s+at /);
  await press('Escape');
  await soon(async () => (await rows()).length).toBe(2);
});

test('log text stays text, and the policy refuses markup and other scripts', async () => {
  const app = await startApp();
  const { page, textOf, isLive } = await open(`${app.url}#token=sesame`);
  await isLive();
  const evil = '</script><img src=x onerror=alert(1)>\u202e';
  await app.does(
    `{ const evil = ${JSON.stringify(evil)}; getLogger(evil).error({ [evil]: evil }, evil, new Error(evil)) }`,
  );
  await page.locator('.row').click();
  for (const selector of ['#rows', '#detail', '#loggers'])
    await textOf(selector).toContain(evil.replace('\u202e', '\\u202e'));
  expect(await page.locator('img').count()).toBe(0);
  const other = await (await newContext()).newPage();
  await other.goto(app.url);
  await expect(other.evaluate(`document.body.innerHTML = '<b>'`)).rejects.toThrow('TrustedHTML');
  await expect(other.addScriptTag({ content: '1' })).rejects.toThrow();
  await other.close();
});

test('it shows failing appenders, rolls, and comes back after a restart', async () => {
  const app = await startApp();
  const { page, textOf, isLive } = await open(`${app.url}#token=sesame`);
  await app.does(`getLogger('disk').info('x')`);
  await textOf('#appenders li.error').toMatch(/full\s+File\s+failing\s+1 waiting\s+0 dropped.*ENOSPC/s);
  await page.getByRole('button', { name: 'Roll files' }).click();
  await textOf('#notice').toContain('rolled');
  expect((await run(app.dir, ['cat', 'app-1.log'])).stdout).toBe('up\nx\n');
  await app.stop();
  await textOf('#link').toBe('Reconnecting');
  await startApp(app.dir, app.port);
  await isLive();
});

test('through millrace ui, it takes 10,000 events a second from two processes with a few dozen rows', async () => {
  const first = await startApp();
  const second = await startApp(first.dir);
  const { page, textOf, isLive, rows } = await open(await startUi(first.dir));
  await isLive();
  await textOf('#process').toContain('All 2 processes');
  const flood = `{ let n = 0; const timer = setInterval(() => { for (let i = 0; i < 100; i++) db.info({ n: ++n }, 'busy'); n === 20000 && clearInterval(timer); }, 20) }`;
  await Promise.all([first, second].map((app) => app.does(flood)));
  await textOf('#count').toBe('40,000 events');
  expect((await rows()).length).toBeLessThan(60);
  expect((await rows()).at(-1)).toContain('n=20000');
  expect(await page.locator('#chart .info').getAttribute('d')).toMatch(/^M/);

  await page.getByLabel('Search the tail').fill('n=19999');
  await soon(rows).toHaveLength(2);

  await page.getByLabel('Process').selectOption(await second.does('process.pid'));
  await page.getByLabel('Level of db', { exact: true }).selectOption('TRACE');
  await soon(() => second.does('db.getLevel()')).toBe('TRACE');
  expect(await first.does('db.getLevel()')).toBe('INFO');
});
