import http from 'node:http';
import { configure, listen, xml } from '@millrace/test-support';
import bunyan from 'bunyan';
import { RedactRewritePolicy, SerializerRewritePolicy } from 'millrace';
import pino from 'pino';
import { expect, test } from 'vitest';

test.each([
  ['pino', pino.stdSerializers],
  ['bunyan', bunyan.stdSerializers],
])("%s's standard serializers keep the error and the request, and show no secret", async (_, { err, req, res }) => {
  const { context, log, list } = configure(xml('<List name="A"><PatternLayout pattern="%m %fields%n"/></List>'));
  context.getConfiguration().addRewritePolicy(new RedactRewritePolicy({ keys: 'err.config.data' }));
  context.getConfiguration().addRewritePolicy(new SerializerRewritePolicy({ serializers: { err, req, res } }));
  const error = Object.assign(new TypeError('failed'), { code: 'E_X', config: { data: 'hunter2' } });
  const server = http.createServer((request, response) => {
    response.setHeader('Set-Cookie', 'hunter2').end();
    log.error({ req: request, res: response }, 'm', error);
  });
  await fetch(`http://127.0.0.1:${await listen(server)}/?token=hunter2`, { headers: { authorization: 'hunter2' } });
  for (const part of ["remoteAddress: '127.0.0.1'", 'statusCode: 200', 'TypeError: failed\n    at ', 'E_X'])
    expect(list()[0]).toContain(part);
  expect(list()[0]).not.toContain('hunter2');
});
