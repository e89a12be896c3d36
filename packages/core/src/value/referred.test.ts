import { JsonTemplateLayout, PrettyLayout } from 'millrace';
import { HAS_EARLIER_EVENTS, logged } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { PatternLayout } from '../index.js';
import { snapshot } from '../spi.js';

class Client {
  name = 'orders';
  tags = ['a', 'b'];
  config = { password: 'hunter2' };
  models = [{ client: this }];
}

class Problem {
  path = 'email';
  client = new Client();
}

const json = new JsonTemplateLayout({ eventTemplateUri: 'classpath:PinoLayout.json' });
const text = new PatternLayout({ pattern: '%m %fields%n' });
const LAYOUTS = [json, text, new PrettyLayout(), { format: (event) => json.format(snapshot(event).event) }];
const failure = (more, options) => Object.assign(new Error('failed', options), more);

test.each([
  ['a property', () => failure({ client: new Client() })],
  ['plain data', () => failure({ migration: { context: [new Map([['db', new Client()]])] } })],
  ['a class', () => failure({ model: Object.assign(class User {}, { client: new Client() }) })],
  [
    'a subclass of Map',
    () =>
      failure({
        pool: new (class extends Map {
          config = { password: 'hunter2' };
        })(),
      }),
  ],
  ['a cause', () => failure({}, { cause: failure({ client: new Client() }) })],
  ['a cause that is no error', () => failure({}, { cause: { client: new Client() } })],
  ['a list of problems', () => failure({ errors: [new Problem()] })],
  ['the result of toJSON', () => failure({ toJSON: () => ({ client: new Client() }) })],
])('an error does not show the insides of a client that it holds in %s', (_, make) => {
  for (const call of [
    (log) => log.error('m', make()),
    (log) => log.error({ other: [make()] }, 'm'),
    ...(HAS_EARLIER_EVENTS ? [] : [(log) => log.error('is {} {}', make(), 1)]),
  ])
    for (const layout of LAYOUTS) expect(logged(layout, call)).toMatch(/^(?![^]*hunter2)[^]*failed/);
});

test("an instance's simple values show, and plain data and causes are whole", () => {
  const detail = { a: { b: { c: { d: [1, { e: new Date(0) }] } } } };
  const error = failure({ client: new Client(), problems: [new Problem()], detail }, { cause: failure({ detail }) });
  const whole = JSON.parse(JSON.stringify(detail));
  expect(JSON.parse(logged(json, (log) => log.error('m', error))).err).toMatchObject({
    client: { name: 'orders', tags: ['a', 'b'], config: '[Object]', models: '[Array]' },
    problems: [{ path: 'email', client: '[Client]' }],
    detail: whole,
    cause: { message: 'failed', detail: whole },
  });
  expect(error.client.config.password).toBe('hunter2');
});

test('the same instance is whole as a field of its own', () => {
  const client = new Client();
  const line = JSON.parse(logged(json, (log) => log.error({ client }, 'm', failure({ client }))));
  expect([line.client.config, line.err.client.config]).toEqual([{ password: 'hunter2' }, '[Object]']);
});
