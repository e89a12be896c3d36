import http from 'node:http';
import { text } from 'node:stream/consumers';
import { LogManager } from '@millrace/core';
import { configure, listen, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

test('two Http appenders on one URL each keep their own batchSize', async () => {
  const bodies = [];
  const server = http.createServer(async (request, response) => {
    bodies.push(await text(request));
    response.end();
  });
  const url = `http://127.0.0.1:${await listen(server)}`;
  const appender = (name, batchSize) =>
    `<Http name="${name}" url="${url}" batchSize="${batchSize}"><PatternLayout pattern="${name}%m"/></Http>`;
  const both = '<Root level="info"><AppenderRef ref="A"/><AppenderRef ref="B"/></Root>';
  const { log } = configure(xml(appender('A', 1) + appender('B', 10), both));
  for (const message of '12') log.info(message);
  await LogManager.shutdown();
  expect(bodies.sort()).toEqual(['A1', 'A2', 'B1\nB2\n']);
});
