// Renews docs/control.png from a real cluster, `millrace ui` and Chromium. It takes as long as the chart needs to fill.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';

const root = path.resolve(import.meta.dirname, '../..');
const bin = path.join(root, 'bin/millrace.js');
const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'shop-'));
const options = { cwd, env: { MILLRACE_CONTROL_DIR: path.join(cwd, 'control') } };
fs.copyFileSync(path.join(import.meta.dirname, 'shop/log4j2.xml'), path.join(cwd, 'log4j2.xml'));

const shop = spawn(process.execPath, [path.join(import.meta.dirname, 'shop/shop.js')], { ...options, stdio: 'ignore' });
const ui = spawn(process.execPath, [bin, 'ui'], options);
const browser = await chromium.launch({
  executablePath: '/usr/bin/chromium',
  args: ['--disable-background-networking'],
});
try {
  const [url] = /http\S+/.exec(await once(ui.stdout, 'data'));
  const page = await browser.newPage({
    viewport: { width: 1360, height: 800 },
    deviceScaleFactor: 1.5,
    colorScheme: 'dark',
  });
  await sleep(2000);
  await page.goto(url);
  await sleep(62_000);
  execFileSync(process.execPath, [bin, 'level', 'db', 'debug', '--for', '10m'], options);
  await sleep(30_000);
  await page.screenshot({ path: path.join(root, 'docs/control.png') });
} finally {
  await browser.close();
  for (const child of [shop, ui]) child.kill();
  await sleep(1000);
  fs.rmSync(cwd, { recursive: true });
}
