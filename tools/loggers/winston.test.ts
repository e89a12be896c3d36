import { winstonLogger, winstonTransport } from '@millrace/bridges';
import { watchEvents } from '@millrace/test-support';
import { Level } from 'millrace';
import winston from 'winston';
import { expect, test } from 'vitest';

const {
  align,
  cli,
  colorize,
  combine,
  errors,
  json,
  logstash,
  metadata,
  prettyPrint,
  printf,
  simple,
  splat,
  timestamp,
} = winston.format;

const through = (options, own) =>
  winston.createLogger({ level: 'silly', transports: [winstonTransport(own)], ...options });

test.each(
  Object.entries({
    none: undefined,
    json: combine(timestamp(), json({ space: 2 })),
    simple: combine(colorize({ all: true }), align(), simple()),
    cli: cli(),
    pretty: combine(timestamp(), prettyPrint({ colorize: true })),
    logstash: combine(timestamp(), logstash()),
    printf: combine(
      timestamp({ format: 'YYYY-MM-DD HH:mm:ss' }),
      colorize(),
      printf((i) => `${i.timestamp} ${i.level}: ${i.message}`),
    ),
    'printf with JSON': printf(({ level, message, ...rest }) => `[${level}] ${message} ${JSON.stringify(rest)}`),
  }),
)('with the format %s, an event has its level, message and fields', (_, format) => {
  const { events } = watchEvents();
  through({ format, defaultMeta: { service: 'shop' } })
    .child({ a: 1 })
    .warn('it\'s {"b": 1} {}', { user: { id: 7 } });
  expect(events).toMatchObject([{ loggerName: 'winston', level: Level.WARN, message: 'it\'s {"b": 1} {}' }]);
  expect(events[0].fields).toEqual({ service: 'shop', a: 1, user: { id: 7 } });
});

test.each(Object.entries({ none: undefined, errors: combine(errors({ stack: true }), json()), simple: simple() }))(
  'with the format %s, each way to log an error keeps it',
  (_, format) => {
    const { events } = watchEvents();
    const [log, boom] = [
      through({ format }),
      () => Object.assign(new TypeError('boom'), { code: 'E', status: undefined }),
    ];
    log.error(boom());
    log.error('failed:', boom());
    log.error('failed', { err: boom() });
    log.log({ level: 'error', message: boom() });
    log.child({ a: 1 }).error(boom());
    expect(events.map(({ message }) => message)).toEqual(['boom', 'failed: boom', 'failed', 'boom', 'boom']);
    for (const { error, fields } of events) {
      expect(error).toMatchObject({
        name: 'TypeError',
        message: 'boom',
        stack: expect.stringContaining('winston.test'),
      });
      expect([error.code ?? fields.code, fields.stack]).toEqual(['E', undefined]);
    }
  },
);

const replacer = (key, value) =>
  key === 'password' ? undefined : typeof value === 'string' ? value.replace('SECRET', '*') : value;
const hide = winston.format((info) => ({ ...info, password: '*', user: '*', message: 'card *' }));

test.each(
  Object.entries({
    "the logger's format": [{ format: combine(hide(), json()) }],
    "the transport's format": [{}, { format: combine(hide(), simple()) }],
    "a transport's format that writes no line": [{}, { format: hide() }],
    'a replacer': [{ format: json({ replacer }) }],
    printf: [
      { format: printf(({ message, ...rest }) => `${replacer('', message)} ${JSON.stringify(rest, replacer)}`) },
    ],
    'printf behind metadata': [
      {
        format: combine(
          metadata(),
          printf((info) => `${replacer('', info.message)} ${JSON.stringify(info.metadata, replacer)}`),
        ),
      },
    ],
  }),
)('what %s hid stays hidden', (_, options) => {
  const { events, lines } = watchEvents();
  through(...options).info('card SECRET', { id: 7, password: 'SECRET', user: { password: 'SECRET' } });
  expect(events).toMatchObject([{ message: 'card *', fields: { id: 7 } }]);
  expect(lines.join()).not.toContain('SECRET');
});

test("winston's levels keep their order, a timestamp is the event's time, and the logger's level applies", () => {
  const { events } = watchEvents();
  const levelsOf = (levels) => {
    const log = through({ levels, level: Object.keys(levels).at(-1) });
    for (const name of Object.keys(levels)) log.log(name, 'm');
    return events.splice(0).map(({ level }) => `${level.name} ${level.intLevel}`);
  };
  expect(levelsOf(winston.config.npm.levels).join()).toBe(
    'ERROR 200,WARN 300,INFO 400,HTTP 450,DEBUG 500,DEBUG 500,TRACE 600',
  );
  expect(levelsOf(winston.config.syslog.levels).join()).toBe(
    'EMERG 1,ALERT 1,CRIT 100,ERROR 200,WARN 300,NOTICE 350,INFO 400,DEBUG 500',
  );
  expect(levelsOf({ bad: 0, good: 2 }).join()).toBe('BAD 200,GOOD 400');
  const log = through({ level: 'warn' }, { logger: 'old' });
  log.info('no');
  log.warn('yes', { timestamp: '2031-05-06T07:08:09.010Z' });
  expect(events).toMatchObject([{ loggerName: 'old', time: Date.UTC(2031, 4, 6, 7, 8, 9, 10), fields: {} }]);
});

const boom = () => new TypeError('boom');

test.each([
  (log) => log.info('plain {} 100%'),
  (log) => log.verbose('meta', { a: 1 }),
  (log) => log.http('%s has %d of %j', 'ann', 2, { b: 1 }, { a: 1 }),
  (log) => log.silly('two', { a: 1 }, { b: 2 }),
  (log) => log.warn('first', { message: 'second', a: 1 }),
  (log) => log.info({ message: 'object', a: 1 }),
  (log) => log.log('debug', 'by name', { a: 1 }),
  (log) => log.log({ level: 'warn', message: 'info', a: 1 }),
  (log) => log.log('error', { message: 'name and info', a: 1 }),
  (log) => log.error(boom()),
  (log) => log.error('failed:', boom()),
  (log) => log.error('failed', { err: boom() }),
  (log) => log.child({ a: 1 }).child({ b: 2 }).info('child').warn('chained'),
  (log) => ['unbound'].map((text) => (0, log.info)(text)),
  (log) => log.info(),
  (log) => log.info(42),
])('winstonLogger makes the event that winston does of %s', (call) => {
  const { events } = watchEvents();
  const defaultMeta = { service: 'shop' };
  // `splat` would undo the joining of a message in the metadata.
  const splatIfNeeded = winston.format((info) => (/%[sdj]|two/.test(info.message) ? splat().transform(info) : info));
  const factsOf = (log) => {
    call(log);
    return events
      .splice(0)
      .map(({ level, message, error, fields: { err: _, ...fields } }) => [level, message, fields, error?.message]);
  };
  const theirs = factsOf(through({ defaultMeta, format: combine(errors({ stack: true }), splatIfNeeded()) }));
  expect(theirs).not.toEqual([]);
  expect(factsOf(winstonLogger('winston', { defaultMeta }))).toEqual(theirs);
});

test.each(
  Object.entries({
    'a replacer': json({ replacer: (_, value) => (value instanceof Error ? { name: value.name } : value) }),
    printf: combine(
      errors({ stack: true }),
      printf((info) => `${info.message} ${JSON.stringify({})} ${info.stack}`.replaceAll('SECRET', '*')),
    ),
  }),
)('an error that %s has masked stays masked', (kind, format) => {
  const { events, lines } = watchEvents();
  const log = through({ format });
  log.error('failed', { err: new Error('SECRET') });
  if (kind === 'printf') log.error(new Error('SECRET')).error('failed', { stack: new Error('SECRET').stack });
  expect([events.length > 0, lines.join().includes('SECRET')]).toEqual([true, false]);
});
