import os from 'node:os';
import { getMarker } from '@millrace/core';
import { configure, takeStatus, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';

function resolved(pattern, properties = {}) {
  const defined = Object.entries(properties).map(([name, value]) => `<Property name="${name}">${value}</Property>`);
  const text = xml(`<List name="A"><PatternLayout pattern="${pattern}"/></List>`);
  const { log, list } = configure(
    text.replace('<Appenders>', `<Properties>${defined.join('')}</Properties><Appenders>`),
  );
  log.info(getMarker('M'), { user: '${env:SECRET}' }, 'text');
  return list()[0];
}

test.each([
  ['${env:SECRET} ${env:NONE:-fallback}', 'hidden fallback'],
  ['${sys:app.home} ${sys:java.io.tmpdir} ${hostName}', `/srv ${os.tmpdir()} ${os.hostname()}`],
  ['${upper:${lower:MiXed}} ${a} ${none:-${b}}', 'MIXED b-value! b-value'],
  ['$${event:Level} $${event:Logger} $${marker:} $${date:yyyy}', 'INFO shop M 2024'],
  ['${main:0} ${main:\\--port}', '--port 80'],
  ['${log4j:configLocation}', 'test.xml'],
  ['$${ctx:user}', '${env:SECRET}'],
])('%s', (pattern, expected) => {
  vi.stubEnv('SECRET', 'hidden').stubEnv('APP_HOME', '/srv').setSystemTime('2024-03-05');
  vi.spyOn(process, 'argv', 'get').mockReturnValue(['node', 'app.js', '--port', '80']);
  expect(resolved(pattern, { a: '${b}!', b: 'b-value' })).toBe(expected);
});

test('JNDI is never looked up', () => {
  expect(resolved('${jndi:java:comp/env/name:-none}')).toBe('none');
  expect(takeStatus()).toEqual([expect.stringContaining('"jndi:" lookups are not supported')]);
});

test('a cycle and an explosion are refused by name', () => {
  resolved('${a}', { a: '${b}', b: '${a}' });
  expect(takeStatus()[0]).toContain('cycle: a -> b -> a');
  resolved('${p0}', Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`p${i}`, `\${p${i + 1}}`.repeat(9)])));
  expect(takeStatus()[0]).toContain('more than 10000 lookups');
});

test('arbiters choose elements by the environment', () => {
  const choice = `<Select>
    <EnvironmentArbiter propertyName="STAGE" propertyValue="prod"><PatternLayout pattern="prod"/></EnvironmentArbiter>
    <DefaultArbiter><PatternLayout pattern="other"/></DefaultArbiter></Select>`;
  const seen = ['prod', 'dev'].map((stage) => {
    vi.stubEnv('STAGE', stage);
    const { log, list } = configure(xml(`<List name="A">${choice}</List>`));
    log.info('m');
    return list()[0];
  });
  expect(seen).toEqual(['prod', 'other']);
});
