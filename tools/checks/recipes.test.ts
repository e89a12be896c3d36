import fs from 'node:fs';
import net from 'node:net';
import { LogManager } from '@millrace/core';
import { configure, httpCollector, lines, listen, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';

const page = fs.readFileSync(new URL('../../docs/network.md', import.meta.url), 'utf8');

/** Logs through the manual's recipe for a store, which `redirect` points at a test server. */
async function follow(title, redirect, work = (log) => [1, 2].forEach((n) => log.warn({ n }, 'm'))) {
  const [, recipe] = new RegExp(`## ${title}\n+\`\`\`xml\n([^]*?)\`\`\``).exec(page);
  for (const name of ['HEC_TOKEN', 'DD_API_KEY']) vi.stubEnv(name, 'k');
  const { log } = configure(xml(redirect(recipe.replace(/name="\w+"/, 'name="A"'))));
  work(log);
  await LogManager.flush();
}

async function requestFor(title, work = undefined) {
  const { url, requests } = await httpCollector();
  await follow(title, (recipe) => recipe.replace(/https?:\/\/[^/]+/, url), work);
  return requests[0];
}

test("Splunk's recipe sends an object with a time and an event for each", async () => {
  const { text, headers } = await requestFor('Splunk');
  expect([headers.authorization, ...lines(text).map((line) => JSON.parse(line))]).toEqual([
    'Splunk k',
    ...[1, 2].map((n) => ({ time: expect.closeTo(Date.now() / 1000, -2), event: { level: 'WARN', message: 'm', n } })),
  ]);
});

test("Datadog's recipe sends an array with a status for each", async () => {
  const { text, headers } = await requestFor('Datadog');
  expect(headers).toMatchObject({ 'dd-api-key': 'k', 'content-type': 'application/json' });
  expect(JSON.parse(text)).toMatchObject([1, 2].map((n) => ({ message: 'm', status: 'WARN', n })));
});

test("Datadog's recipe gives what Error Tracking needs, lets no field pass for a reserved one, and keeps to its size", async () => {
  const fields = { status: 200, service: 'db', host: 'h', hostname: 'h', error: 'e', body: 'x'.repeat(2e6) };
  const { text } = await requestFor('Datadog', (log) => log.error(fields, 'failed', new TypeError('boom')));
  expect(JSON.parse(text)).toMatchObject([
    {
      '@timestamp': expect.stringMatching(/^[\d-]{10}T[\d:.]{12}(?:Z|[+-]\d\d:?\d\d)$/),
      status: 'ERROR',
      service: 'shop',
      ddsource: 'nodejs',
      'error.kind': 'TypeError',
      'error.message': 'boom',
      'error.stack': expect.stringContaining('recipes.test.ts'),
      ...{ _status: 200, _service: 'db', _host: 'h', _hostname: 'h', _error: 'e' },
    },
  ]);
  expect(text.length).toBeLessThan(1_000_010);
});

test("Loki's recipe labels by level", async () => {
  expect(JSON.parse((await requestFor('Loki')).text).streams).toMatchObject([
    { stream: { app: 'shop', level: 'WARN' } },
  ]);
});

test("Graylog's recipe ends each message with a zero byte alone", async () => {
  let text = '';
  const port = await listen(net.createServer((socket) => socket.on('data', (data) => (text += data))));
  await follow('Graylog', (recipe) => recipe.replace(/host=.*"/, `host="127.0.0.1" port="${port}"`));
  expect(text).toMatch(/^(?:\{"version":"1.1",[^\n\0]*\}\0){2}$/);
});
