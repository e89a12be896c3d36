import { getLogger, ThrottleFilter } from 'millrace';
import { configure, eventually, httpCollector, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';

const onAppender = (attributes) => configure(xml(`<List name="A"><ThrottleFilter ${attributes}/></List>`));

test('one noisy line does not drown the rest, and what was held back is counted when its period ends', async () => {
  vi.setSystemTime(1_000_000);
  const { log, list } = onAppender('max="2" per="100ms"');
  for (let i = 0; i < 10; i++) log.info('retry {}', i);
  log.info('another line');
  log.warn('retry {}', 'louder');
  getLogger('db').info('retry {}', 'elsewhere');
  vi.setSystemTime(1_000_100);
  log.info('retry {}', 'later');
  expect(list()).toEqual(['retry 0', 'retry 1', 'another line', 'retry louder', 'retry elsewhere', 'retry later']);
  await eventually(() =>
    expect(takeStatus()).toEqual(['millrace WARN ThrottleFilter held back 8 events at INFO from "shop".']),
  );
});

test('errors that are logged alone are told apart by their messages', async () => {
  vi.setSystemTime(0);
  const { log, list } = onAppender('max="1" per="1ms"');
  for (const message of ['a', 'b', 'a']) log.error(new Error(message));
  expect(list().map((line) => line[0])).toEqual(['a', 'b']);
  await eventually(() => expect(takeStatus()).toHaveLength(1));
});

test('objects that are logged alone are told apart by their keys, and many loggers share one report', async () => {
  vi.setSystemTime(0);
  const { log, list } = onAppender('max="1" per="1ms"');
  for (const fields of [{ order: 1 }, { disk: 'full' }]) log.error(fields);
  expect(list()).toHaveLength(2);
  for (let i = 0; i < 600; i++) getLogger(`job${i >> 1}`).info('m');
  const said = [];
  await eventually(() => expect(said.push(...takeStatus())).toBe(101));
  expect(said.at(-1)).toContain('held back 200 events from other loggers');
});

test('for the whole configuration, it counts neither what the level keeps out nor a question', () => {
  const text = xml('<List name="A"/>', '<Root level="info"><AppenderRef ref="A"/></Root>');
  const { log, list } = configure(text.replace('<Appenders>', '<ThrottleFilter max="1" per="1h"/>$&'));
  for (let i = 0; i < 5; i++)
    expect([log.isEnabled('info'), log.isEnabled('debug'), log.debug('m')]).toEqual([true, false, undefined]);
  log.info('m');
  expect(list()).toEqual(['m']);
});

test('a webhook gets one alert for 50 equal errors', async () => {
  const hook = await httpCollector();
  const Http = { name: 'alerts', url: hook.url, ThrottleFilter: { max: 1, per: '1h' } };
  const code = `Configurator.initialize(fromObject({ appenders: { Http: ${JSON.stringify(Http)} }, loggers: { Root: { AppenderRef: { ref: 'alerts' } } } }));
    for (let i = 0; i < 50; i++) getLogger('pay').error(new Error('declined'), 'order {} failed', i);`;
  const { stderr } = await run(scratch(), code);
  expect(hook.requests.map(({ text }) => text)).toEqual([expect.stringContaining('order 0 failed')]);
  expect(stderr).toBe('millrace WARN ThrottleFilter held back 49 events at ERROR from "pay".\n');
});

test('its memory is bounded, and a noisy line stays known among many others', async () => {
  const code = `let count = 0;
    configure({ console: false });
    attach({ write: (line) => (count += line === 'noisy\\n') }, { filter: new ThrottleFilter({ max: 1, per: '1h' }) });
    const used = [0, 1].map((round) => {
      for (let i = 0; i < 200000; i++) getLogger().info(i % 100 ? (round + ' ' + i).padEnd(i % 2 ? 150 : 2000) : 'noisy');
      gc();
      return process.memoryUsage().heapUsed / 1e6;
    });
    console.log(JSON.stringify([count, used[1] - used[0] < 3, used[1] < 20]));
    process.exit();`;
  const { stdout, stderr } = await run(scratch(), code, { flags: ['--expose-gc'] });
  expect([JSON.parse(stdout), stderr]).toEqual([[1, true, true], expect.stringContaining('held back 3999 events')]);
});

test.each([{ max: 0 }, { per: 0 }, { per: 'soon' }])('%o is refused', (options) => {
  expect(() => new ThrottleFilter(options)).toThrow(Object.keys(options)[0]);
});
