// The control page says only what is true, whatever happens to the processes, the link and the browser.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, newContext, open, soon, startApp, started, startUi, XML } from './control-page.js';
import { freePort, launch, run, write } from './project.js';

const TALL = { viewport: { width: 1360, height: 3000 } };
const numbers = (count) => Array.from({ length: count }, (_, at) => `${at}`);

async function mounted(app = undefined, options = {}) {
  app ??= await startApp();
  const tab = await open(`${app.url}#token=sesame`, await newContext(options));
  await tab.isLive();
  return { app, ...tab };
}

async function cluster(options = {}) {
  const a = await startApp();
  const b = await startApp(a.dir);
  const tab = await open(await startUi(a.dir), await newContext(options));
  await tab.textOf('#process').toContain('All 2 processes');
  await tab.isLive();
  return { a, b, ...tab };
}

test('a chosen worker that dies stays chosen, and a level for it reaches no other', async () => {
  const { a, b, page, textOf, levelOf } = await cluster();
  await levelOf('db').selectOption('WARN');
  await textOf('#notice').toBe(`db is WARN in processes ${a.pid}, ${b.pid}.`);
  await page.getByLabel('Process', { exact: true }).selectOption(`${b.pid}`);
  await soon(() => levelOf('db').inputValue()).toBe('WARN');
  await b.kill();
  await textOf('#banner').toContain(`Process ${b.pid} has gone`);
  await levelOf('db').selectOption('OFF');
  await textOf('#notice').toBe(`Process ${b.pid} has gone. Nothing has changed.`);
  expect([await page.locator('#process').inputValue(), await a.does('db.getLevel()')]).toEqual([`${b.pid}`, 'WARN']);
  expect(await levelOf('db').inputValue()).toBe('WARN');
});

test('three clicks on a large file make one roll, with a sign of work, and then there is nothing to roll', async () => {
  const dir = folderWith(XML.replace('app-%i.log', 'app-%i.log.gz'));
  fs.writeFileSync(`${dir}/app.log`, randomBytes(30e6).toString('base64'));
  const { page, textOf, app } = await mounted(await startApp(dir));
  const other = await mounted(app);
  await page.locator('#roll').click({ clickCount: 3 });
  await textOf('#roll').toContain('Rolling');
  // As from a tab that has not yet heard of it.
  await fetch(`${app.url}/rollover`, { method: 'POST', headers: { authorization: 'Bearer sesame' } });
  await textOf('#notice').toBe('The files of file have been rolled.');
  await other.page.getByRole('button', { name: 'Roll files' }).click();
  await other.textOf('#notice').toContain('nothing to roll');
  expect(fs.readdirSync(dir).filter((name) => name.endsWith('.gz'))).toEqual(['app-1.log.gz']);
});

test.each([
  ['SIGSTOP', 'Not answering'],
  ['SIGKILL', 'Reconnecting'],
])('a level that is picked after %s is not shown as set', async (signal, link) => {
  const { app, textOf, levelOf } = await mounted();
  await soon(() => levelOf('ROOT').inputValue()).toBe('INFO');
  process.kill(app.pid, signal);
  await levelOf('ROOT').selectOption('DEBUG');
  await textOf('#notice').toContain('not answering');
  await textOf('#link').toBe(link);
  expect(await levelOf('ROOT').inputValue()).toBe('INFO');
});

test('twenty tabs are all live, and the last sets a level', async () => {
  const [app, context, tabs] = [await startApp(), await newContext(), []];
  while (tabs.length < 20) tabs.push(await open(`${app.url}#token=sesame`, context));
  for (const { isLive } of tabs) await isLive();
  await tabs.at(-1).levelOf('db').selectOption('DEBUG');
  await soon(() => app.does('db.getLevel()')).toBe('DEBUG');
  for (const { rows } of tabs) await soon(rows).toEqual([expect.stringContaining('was set to DEBUG')]);
});

test.each(['mounted', 'ui'])("no line is lost or repeated when the tail's level changes: %s", async (door) => {
  const { app, a = app, page, textOf } = await (door === 'ui' ? cluster() : mounted());
  await a.does(`globalThis.count = 0; globalThis.timer = setInterval(() => db.info('{}', count++), 2); ''`);
  for (const level of ['DEBUG', 'TRACE', '', 'INFO', 'DEBUG', ''])
    await sleep(150, await page.getByLabel('Level of the tail').selectOption(level));
  const count = Number(await a.does('clearInterval(timer), count'));
  await textOf('#count').toBe(`${count.toLocaleString('en')} events`);
  expect(await page.locator('.gap').count()).toBe(0);
});

test('behind nginx, a cut link loses no line, a restart is marked, and a logger with a path can be set', async () => {
  const [app, port, linkPort, sockets] = [await startApp(), await freePort(), await freePort(), []];
  let isCut = false;
  const link = net.createServer((front) => {
    const back = net.connect(app.port, '127.0.0.1');
    for (const socket of [front, back]) sockets.push(socket.on('error', () => front.destroy()));
    if (isCut) front.destroy();
    else front.pipe(back).pipe(front);
  });
  onTestFinished(() => void link.close());
  link.listen(linkPort, '127.0.0.1');
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${app.dir};`);
  write(app.dir, {
    'nginx.conf': `daemon off; master_process off; pid ${app.dir}/nginx.pid; events {} http { access_log off; ${temporary.join(' ')}
      server { listen 127.0.0.1:${port}; location /logs/ { proxy_pass http://127.0.0.1:${linkPort}/admin/logs/; } } }`,
  });
  onTestFinished(launch(app.dir, ['/usr/sbin/nginx', '-e', '/dev/null', '-c', `${app.dir}/nginx.conf`]).stop);
  await soon(() => fetch(`http://127.0.0.1:${port}/logs/`).then(({ status }) => status, String)).toBe(401);
  const { textOf, isLive, rows, levelOf } = await open(`http://127.0.0.1:${port}/logs/#token=sesame`);
  await isLive();
  await app.does(`getLogger('./routes/a.js').info('before')`);
  await soon(rows).toEqual(['before']);

  isCut = true;
  for (const socket of sockets) socket.destroy();
  await textOf('#banner').toContain('not answering');
  await app.does(`db.info('meanwhile')`);
  isCut = false;
  await soon(rows).toEqual(['before', 'meanwhile']);
  await levelOf('./routes/a.js').selectOption('TRACE');
  await soon(() => app.does(`[getLogger('./routes/a.js').getLevel(), db.getLevel()]`)).toBe('TRACE,INFO');

  await app.kill();
  const next = await startApp(app.dir, app.port);
  await soon(async () => (await rows()).slice(-2)).toEqual([
    expect.stringMatching(`Process ${next.pid} answers now.*missing`),
    'up',
  ]);
});

test('in a crash loop the first and last lines of each life are shown, and each end is marked', async () => {
  const dir = write(folderWith(XML.replace('<Control/>', '')), {
    'crash.mjs': `import { getLogger } from 'millrace';
      getLogger('app').info('first {}', process.argv[2]); console.log('up');
      setTimeout(() => { getLogger('app').fatal('last {}', process.argv[2]); throw new Error(); }, 1000);`,
  });
  const { textOf, rows } = await open(await startUi(dir), await newContext(TALL));
  await textOf('#link').toBe('No process');
  for (const life of numbers(5))
    await (
      await started(dir, ['crash.mjs', life], 'up', { MILLRACE_CONTROL: '1' })
    ).closed;
  await soon(async () => (await rows()).filter((row) => row.includes('has ended')).length).toBe(5);
  const events = (await rows()).filter((row) => !row.startsWith('Process'));
  // A last line may fall between two requests, which the mark of its end allows for.
  expect(events.filter((row) => row.startsWith('first'))).toEqual(numbers(5).map((life) => `first ${life}`));
  expect(events.length).toBeGreaterThanOrEqual(9);

  const script = `import { startControl } from 'millrace/control'; startControl(); console.log(process.pid);`;
  const { stdout } = await run(dir, [process.execPath, '--input-type=module', '-e', `${script} process.exit();`], {
    TMPDIR: '.',
  });
  await soon(async () => (await rows()).at(-1)).toContain(`Process ${stdout.trim()} ended before it could be read`);
});

test('what a process no longer has when the link comes back is marked', async () => {
  const { app, page, textOf } = await mounted();
  await page.route('**/tail?*', (route) => route.abort());
  await textOf('#link').toBe('Reconnecting');
  await app.does(`for (let i = 0; i < 3000; i++) db.info({ pad: 'x'.repeat(10_000) + i }, 'large')`);
  await page.unroute('**/tail?*');
  await page.getByLabel('Search the tail').fill('nothing');
  await textOf('.gap').toMatch(/Up to \d+ events are missing/);
  const missing = Number(/Up to (\d+)/.exec(await page.locator('.gap').innerText())[1]);
  await textOf('#count').toBe(`0 of ${(3000 - missing).toLocaleString('en')} events`);
});

test('a link that is cut for longer than the process keeps its events is marked, also after a change of level', async () => {
  const { app, page, textOf, rows } = await mounted();
  await page.route('**/tail?*', (route) => route.abort());
  await textOf('#link').toBe('Reconnecting');
  await page.getByLabel('Level of the tail').selectOption('DEBUG');
  await sleep(31_000);
  await app.does(`db.error('unseen')`);
  await page.unroute('**/tail?*');
  await soon(rows).toEqual([expect.stringContaining('may be missing')]);
});

test('an undo is for the processes of its line, and a click on a field of the newest row searches for it', async () => {
  const { a, b, page, textOf } = await cluster();
  for (const [{ url }, configuredLevel] of [
    [a, 'DEBUG'],
    [b, 'TRACE'],
  ])
    await fetch(`${url}/loggers/db`, {
      method: 'POST',
      headers: { authorization: 'Bearer sesame' },
      body: JSON.stringify({ configuredLevel }),
    });
  await textOf('#changes').toMatch(/DEBUG.*TRACE/s);
  await page.getByLabel('Undo the change of db').first().click();
  await soon(() => Promise.all([a, b].map((app) => app.does('db.getLevel()')))).toEqual(['INFO', 'TRACE']);
  await a.does(`for (let n = 0; n < 100; n++) db.info({ n }, 'm')`);
  await page.locator('.field', { hasText: 'n=99' }).click();
  expect(await page.getByLabel('Search the tail').inputValue()).toBe('n=99');
});

test('when the sign-in ends, so does every open tail, and the page says to sign in', async () => {
  const app = await startApp();
  const { page, textOf, isLive, rows } = await open(`${app.origin}/signed`);
  await isLive();
  const plain = (await fetch(`${app.origin}/signed/tail`)).text();
  await app.does('isSignedIn = false');
  await textOf('#banner').toContain('Sign in');
  await plain;
  await soon(
    async () =>
      (await (await fetch(`${app.url}/status`, { headers: { authorization: 'Bearer sesame' } })).json()).tails,
  ).toBe(0);
  await app.does(`db.info('secret')`);
  await sleep(1500);
  expect([await rows(), await page.locator('dialog').isVisible()]).toEqual([[], false]);
  await app.does('isSignedIn = true');
  await soon(rows).toEqual(['secret']);
});

test('a request that crosses two workers is in the order of time', async () => {
  const { a, b, rows } = await cluster(TALL);
  for (const step of numbers(100)) await [a, b][step % 2].does(`db.info('${step}')`);
  await soon(rows).toEqual(numbers(100));
});

test('a file whose rolls fail is failing, with the cause, until one works', async () => {
  const dir = write(folderWith(XML.replace('app-%i.log', 'old/app-%i.log').replace('1GB', '1KB')), { old: '' });
  const { app, page, textOf } = await mounted(await startApp(dir));
  await app.does(`for (let i = 0; i < 30; i++) db.info('x'.repeat(100))`);
  await textOf('#appenders li.error').toMatch(/file\s+RollingFile\s+failing.*(?:ENOTDIR|EEXIST)/s);
  fs.rmSync(`${dir}/old`);
  await soon(async () => (await app.does(`db.info('x')`), page.locator('#appenders li.error').count())).toBe(0);
});

test('a spool that a crash has left counts every event that waits', async () => {
  const http = `<Http name="file" url="http://127.0.0.1:${await freePort()}" spoolDirectory="spool"/>`;
  const first = await startApp(folderWith(XML.replace(/<RollingFile.*File>/, http)));
  await first.does(`for (let i = 1; i < 10; i++) db.info('old')`);
  await first.kill();
  const { app, textOf } = await mounted(await startApp(first.dir));
  await app.does(`for (let i = 1; i < 30; i++) db.info('new')`);
  await textOf('#appenders li.error').toContain('40 waiting');
});

test('processes that differ are named, even beside a long name, and one click aligns them', async () => {
  const { a, b, page, textOf, levelOf } = await cluster();
  const name = 'a_logger_whose_name_is_far_too_long_for_the_panel_that_lists_them';
  const level = (app) => app.does(`getLogger('${name}').getLevel()`);
  await level(a);
  await fetch(`${a.url}/loggers/${name}`, {
    method: 'POST',
    headers: { authorization: 'Bearer sesame' },
    body: '{"configuredLevel":"DEBUG"}',
  });
  await textOf('#loggers').toMatch(new RegExp(`DEBUG in ${a.pid}\\s.*INFO in ${b.pid}\\s`, 's'));
  await textOf('#changes').toMatch(new RegExp(`${name} DEBUG\\s+until reset\\s*in ${a.pid}\\s`));
  await page.getByLabel(`Align all processes: set ${name} to DEBUG`).click();
  await soon(() => level(b)).toBe('DEBUG');
  await soon(() => levelOf(name).inputValue()).toBe('DEBUG');
  await page.getByLabel(`Undo the change of ${name}`).click();
  await soon(() => Promise.all([a, b].map(level))).toEqual(['INFO', 'INFO']);
  await soon(() => page.locator('#changes-panel').isVisible()).toBe(false);
});

test('a search is exact, counts right while paused, and finds a field behind a huge one', async () => {
  const { app, page, textOf, rows } = await mounted();
  const search = page.getByLabel('Search the tail');
  await app.does(`for (const requestId of ['r12', 'r120', 'xr12']) db.info({ requestId, user: { id: 7 } }, 'old')`);
  await textOf('#count').toBe('3 events');
  await page.getByRole('button', { name: 'Pause' }).click();
  await app.does(`db.info({ body: 'x'.repeat(100_000), requestId: 'r12', city: 'New York' }, 'new'); db.info('other')`);
  await textOf('#count').toBe('3 events, paused with 2 newer');
  for (const [query, count] of [
    ['requestId=r12', '1 of 3 events, paused with 1 newer'],
    ['user.id=7', '3 events, paused with 0 newer'],
    ['city="New York"', '0 of 3 events, paused with 1 newer'],
    [`level=info logger=db.pg pid=${app.pid}`, '3 events, paused with 2 newer'],
  ]) {
    await search.fill(query);
    await textOf('#count').toBe(count);
  }
  await search.fill('');
  await page.keyboard.press('Escape');
  await page
    .locator('.field', { hasText: /^requestId=r12$/ })
    .first()
    .click();
  expect(await search.inputValue()).toBe('requestId=r12');
  await page.context().grantPermissions(['clipboard-read']);
  await page.getByRole('button', { name: 'Copy' }).click();
  expect(JSON.parse(await page.evaluate('navigator.clipboard.readText()'))).toMatchObject({
    message: 'old',
    fields: { user: { id: 7 } },
  });
  await page.keyboard.press('Escape');
  await soon(async () => (await rows()).map((row) => row.slice(0, 3))).toEqual(['old', 'new']);
});

test('the chart counts a custom level by its severity, and each event in its own second', async () => {
  const { b, page, textOf } = await cluster();
  await b.does(`db.log(Level.forName('ALERT', 150), 'custom')`);
  await textOf('.row.error').toContain('custom');
  await soon(() => page.locator('#chart .error').getAttribute('d')).toMatch(/^M/);
  expect(await page.locator('#chart .trace').getAttribute('d')).toBe('');
  await soon(() => page.locator('#tail-level').innerText()).toMatch(/FATAL.*ALERT.*ERROR/s);

  // The tab's script stands still, as in a suspended one.
  await b.does(
    `globalThis.count = 0; globalThis.timer = setInterval(() => count++ < 60 && db.info('steady'), 100); ''`,
  );
  await page.evaluate('for (const end = Date.now() + 6500; Date.now() < end; );');
  await textOf('#count').toBe('61 events');
  await soon(async () => (await page.locator('#chart .info').getAttribute('d')).split('M').length).toBeGreaterThan(6);
  expect(Number(await page.locator('#peak').innerText())).toBeLessThanOrEqual(15);
  const { x, y, width } = await page.locator('#chart').boundingBox();
  await page.mouse.move(x + width * (86.5 / 90), y + 20);
  await textOf('#rate').toMatch(/^(?:8|9|10|11)$/);
  await textOf('#times').toMatch(/^(?:\d\d:\d\d:\d\d\s*){4}$/);
});

test('at a width of 375 px every message is in view', async () => {
  const { a, page, rows } = await cluster({ viewport: { width: 375, height: 667 } });
  await a.does(
    `for (const n of 'abc') getLogger('a.rather.long.logger.name').warn({ n }, 'the payment of order 7 was declined')`,
  );
  await soon(rows).toHaveLength(3);
  const boxes = await page
    .locator('.text > bdi')
    .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  expect(
    boxes.filter(({ left, right, bottom, width }) => left >= 0 && right <= 375 && bottom <= 667 && width > 200),
  ).toHaveLength(3);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
});

test('loggers named root, ROOT, .. or as a file are each their own', async () => {
  const { a, b, levelOf } = await cluster();
  const names = { root: 'root', '"ROOT"': 'ROOT', '..': '..', './routes/a.js': './routes/a.js' };
  const levels = (app) =>
    app.does(`${JSON.stringify([...Object.values(names), ''])}.map((name) => getLogger(name).getLevel())`);
  await levels(a);
  for (const [at, listed] of Object.keys(names).entries())
    await levelOf(listed).selectOption(['TRACE', 'DEBUG', 'WARN', 'ERROR'][at]);
  await soon(() => levels(a)).toBe('TRACE,DEBUG,WARN,ERROR,INFO');
  expect(await levels(b)).toBe('TRACE,DEBUG,WARN,ERROR,INFO');
});
