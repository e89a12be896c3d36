// Real processes with the control routes, and a real browser to look at them.
import fs from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { freePort, launch, WORK, write } from './project.js';

export const XML = `<Configuration><Control/><Appenders>
  <RollingFile name="file" fileName="app.log" filePattern="app-%i.log"><SizeBasedTriggeringPolicy size="1GB"/></RollingFile>
  <File name="full" fileName="/dev/full"/></Appenders>
  <Loggers><Logger name="disk"><AppenderRef ref="full"/></Logger><Root level="info"><AppenderRef ref="file"/></Root></Loggers></Configuration>`;

/** It mounts the handler under /admin/logs, and with a sign-in under /signed. It runs the code that is posted to /do. */
const APP = `
  import http from 'node:http';
  import { text } from 'node:stream/consumers';
  import { getLogger, Level, LogManager } from 'millrace';
  import { controlHandler } from 'millrace/control';
  const db = getLogger('db.pg');
  db.info('up');
  let isSignedIn = true;
  const control = controlHandler({ token: 'sesame', base: '/admin/logs' });
  const signed = controlHandler({ authorize: () => isSignedIn, base: '/signed' });
  http.createServer(async (request, response) => request.url === '/do' ? response.end(String(await eval(await text(request))))
    : (request.url.startsWith('/signed') ? signed : control)(request, response))
    .listen(process.argv[2], '127.0.0.1', () => console.log('up'));`;

let browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: '/usr/bin/chromium', args: ['--disable-background-networking'] });
});
afterAll(() => browser.close());

export const soon = (read) => expect.poll(read, { timeout: 30_000 });

export function folderWith(xml = XML) {
  return write(fs.mkdtempSync(`${WORK}/p`), { 'app.mjs': APP, 'log4j2.xml': xml });
}

export async function started(dir, args, word, env = {}) {
  const child = launch(dir, [process.execPath, ...args], { TMPDIR: '.', ...env });
  onTestFinished(() => (fs.existsSync(`/proc/${child.pid}`) && process.kill(child.pid, 'SIGKILL'), child.closed));
  await soon(() => child.output.stdout).toContain(word);
  return child;
}

export async function startApp(dir = folderWith(), port = undefined) {
  port ??= await freePort();
  const { pid, stop, closed } = await started(dir, ['app.mjs', port], 'up');
  const origin = `http://127.0.0.1:${port}`;
  return {
    ...{ dir, port, pid, stop, origin },
    url: `${origin}/admin/logs`,
    kill: () => (process.kill(pid, 'SIGKILL'), closed),
    does: async (body) => (await fetch(`${origin}/do`, { method: 'POST', body })).text(),
  };
}

/** Gives the address of the page. */
export async function startUi(dir) {
  const ui = await started(dir, [`${WORK}/node_modules/millrace/bin/millrace.js`, 'ui'], 'Ctrl');
  return /http\S+/.exec(ui.output.stdout)[0];
}

/** A profile of the browser, whose tabs share their connections. */
export async function newContext(options = {}) {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  return context;
}

export async function open(url, context = undefined) {
  const page = await (context ?? (await newContext())).newPage();
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('dialog', (dialog) => trouble.push(dialog.message()));
  page.on('console', (message) => /Failed to load resource/.test(message.text()) || trouble.push(message.text()));
  page.on('request', (request) => request.url().startsWith(new URL(url).origin) || trouble.push(request.url()));
  onTestFinished(() => expect(trouble, 'errors, and requests to anywhere else').toEqual([]));
  await page.goto(url);
  const textOf = (selector) => soon(() => page.locator(selector).innerText());
  return {
    page,
    textOf,
    isLive: () => textOf('#link').toBe('Live'),
    rows: () => page.locator('.row .text').allInnerTexts(),
    levelOf: (name) => page.getByLabel(`Level of ${name}`, { exact: true }),
  };
}
