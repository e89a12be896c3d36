import { attach, fromObject, newConfigurationBuilder } from 'millrace';
import { Configurator, LogManager, ThreadContext } from '@millrace/core';
import { configure, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';
import { RedactRewritePolicy } from './redact.js';

const LIST = '<List name="A"><PatternLayout pattern="%m %X%x"/></List>';
const REDACT = '<RedactRewritePolicy keys="password"/>';
const withPolicy = (policy, text = xml(LIST)) => text.replace('<Appenders>', `${policy}<Appenders>`);

function logIn(log) {
  ThreadContext.run({ user: 'ann' }, () => {
    ThreadContext.push('top');
    log.child({ id: 1 }).info({ password: 'hunter2' }, 'got {}', { password: 'hunter2' });
  });
}

const HIDDEN = "got { password: '[REDACTED]' } {id=1, password=[REDACTED], user=ann}[top]";
const WITHHELD = 'got {} {}[]';

test('a policy in the root covers every appender and attached stream', async () => {
  const { log, list } = configure(withPolicy(REDACT));
  const [lines, events] = [[], []];
  attach({ write: (line) => lines.push(line) }, { pattern: '%m %X%x' });
  attach({ writableObjectMode: true, write: (event) => events.push(event) }, { level: 'all' });
  logIn(log);
  log.info(() => ({ password: 'hunter2' }));
  await LogManager.flush();
  expect(list()).toEqual([HIDDEN, "{ password: '[REDACTED]' } {}[]"]);
  expect([lines.join(''), events[0].fields.password]).toEqual([list().join(''), '[REDACTED]']);
});

test('one that a customizer adds lasts through a reload, until it is undone', () => {
  const { context, log, list } = configure(xml(LIST));
  const undo = context.customize((config) => config.addRewritePolicy(new RedactRewritePolicy({ keys: ['password'] })));
  context.reconfigure();
  logIn(log);
  undo();
  logIn(log);
  expect(list()).toEqual([HIDDEN, HIDDEN.replaceAll('[REDACTED]', 'hunter2')]);
});

test('policies run in order, may drop an event, and cost it its values if they fail', () => {
  const { context, log, list } = configure(withPolicy(REDACT));
  const rewrite = (event) => {
    if (event.message === 'drop') return undefined;
    throw new Error(`saw ${event.fields.password}`);
  };
  context.getConfiguration().addRewritePolicy({ rewrite });
  log.info('drop');
  logIn(log);
  expect([list(), takeStatus()]).toEqual([[WITHHELD], [expect.stringContaining('saw [REDACTED]')]]);
  expect(() => context.getConfiguration().addRewritePolicy({ async rewrite() {} })).toThrow('async');
  expect(() => context.getConfiguration().addRewritePolicy('password')).toThrow('rewrite(event)');
});

test('the builder takes one, and those of merged files add up', async () => {
  const builder = newConfigurationBuilder();
  builder.add(builder.newComponent('RedactRewritePolicy', { keys: 'token' }));
  builder.add(builder.newRootLogger('info'));
  const folder = scratch({
    'a.json': builder.toJson(),
    'b.properties': 'rewritePolicy.x.type = RedactRewritePolicy\nrewritePolicy.x.keys = pin',
    'c.xml': withPolicy(REDACT),
  });
  const context = Configurator.initialize(['a.json', 'b.properties', 'c.xml'].map(folder.path));
  context.getLogger('shop').info({ token: 1, pin: 2, password: 3, id: 4 }, 'm');
  expect(context.getConfiguration().getAppender('A').lines).toEqual([
    'm {id=4, password=[REDACTED], pin=[REDACTED], token=[REDACTED]}[]',
  ]);
});

test('keys may be a list, and a policy beside the configuration still counts', () => {
  const appenders = { List: { name: 'A', PatternLayout: { pattern: '%X' } } };
  const configuration = { appenders, loggers: { root: { level: 'info', AppenderRef: { ref: 'A' } } } };
  const context = Configurator.initialize(
    fromObject({ RedactRewritePolicy: { keys: ['a', 'b', 'c d'] }, configuration }),
  );
  context.getLogger('shop').info({ a: 1, b: 2 }, 'm');
  expect(context.getConfiguration().getAppender('A').lines).toEqual(['{a=[REDACTED], b=[REDACTED]}']);
  expect(takeStatus()).toEqual([expect.stringContaining('belongs inside'), expect.stringContaining('Put commas')]);
});

test('the command explains a policy, and converts its list of keys', async () => {
  const folder = scratch({
    'a.yaml': 'Configuration: { RedactRewritePolicy: { keys: [a, b] }, Loggers: { Root: {} } }',
  });
  const millrace = async (...args) =>
    (await run(folder, `${import.meta.dirname}/../../../../bin/millrace.js`, { args })).stdout;
  expect(await millrace('explain', 'a.yaml')).toContain('every event passes RedactRewritePolicy(keys=a,b).');
  expect(await millrace('convert', 'a.yaml', '--to', 'xml')).toContain('<RedactRewritePolicy keys="a,b"/>');
});

test('a policy that fails does not bring back a message that another has replaced', () => {
  const { context, log, list } = configure(xml(LIST));
  for (const rewrite of [(event) => event.with({ message: 'card ****' }), () => 'no event'])
    context.getConfiguration().addRewritePolicy({ rewrite });
  log.info('card 4111');
  expect([list(), takeStatus()]).toEqual([['{} {}[]'], [expect.stringContaining('must return an event')]]);
});

const BROKEN = [
  '<RedactRewritePolicy/>',
  '<RedactRewritePolicy keys="password" regex="("/>',
  '<RedactRewritePolicy key="password" regex="x"/>',
  '<RedactRewritePolicy keys="${env:NO_SUCH_VARIABLE}"/>',
  '<RedactRewritePolicy regex="a"><regex>b</regex></RedactRewritePolicy>',
  '<RedcatPolicy keys="password"/>',
  '<RedactRewritePolcy keys="password"/>',
  `<Policies>${REDACT}</Policies>`,
  `<SystemPropertyArbiter>${REDACT}</SystemPropertyArbiter>`,
];

const rewriting = (policy) =>
  xml(
    `${LIST}<Rewrite name="R">${policy}<AppenderRef ref="A"/></Rewrite>`,
    '<Root level="all"><AppenderRef ref="R"/></Root>',
  );

const PROPERTIES = `rootLogger = INFO, R
  appender.a.type = List
  appender.a.name = A
  appender.a.layout.type = PatternLayout
  appender.a.layout.pattern = %m %X%x
  appender.r.type = Rewrite
  appender.r.name = R
  appender.r.appenderRef.ref = A\n`;

const FILES = [
  ...BROKEN.flatMap((policy) => [
    [`${policy} in the root`, 'xml', withPolicy(policy)],
    [`${policy} in a Rewrite`, 'xml', rewriting(policy)],
  ]),
  ['a policy as an attribute', 'xml', xml(LIST, '', 'RedactRewritePolicy="password"')],
  ['a policy among the appenders', 'xml', xml(LIST + REDACT)],
  ['a policy in a logger', 'xml', xml(LIST, `<Root level="all">${REDACT}<AppenderRef ref="A"/></Root>`)],
  ['a plugin that is not installed', 'xml', rewriting('<CardMasker/>')],
  ...[
    'rewritePolicy.x.keys = password',
    'appender.r.policy.keys = password',
    'policy.x.type = RedactRewritePolicy',
  ].map((line) => [line, 'properties', PROPERTIES + line]),
];

describe.each(FILES)('with %s', (_, format, text) => {
  const written = (context) => (logIn(context.getLogger('shop')), context.getConfiguration().getAppender('A').lines);

  test('events keep only their template from the start', () => {
    const context = Configurator.initialize(scratch().write(`log4j2.${format}`, text));
    context.getLogger('shop').error({ err: new Error('hunter2') }, 'failed');
    expect(written(context)).toEqual(['failed {}[]', WITHHELD]);
    expect(takeStatus().join()).toMatch(/log4j2\.\w+:\d[^]*none of their values/);
  });

  test('a reload is refused', () => {
    const folder = scratch();
    const good = `${PROPERTIES}appender.r.p.type = RedactRewritePolicy\nappender.r.p.keys = password`;
    const context = Configurator.initialize(
      folder.write(`log4j2.${format}`, format === 'xml' ? withPolicy(REDACT) : good),
    );
    folder.write(`log4j2.${format}`, text);
    context.reconfigure();
    expect(written(context)).toEqual([HIDDEN]);
    expect(takeStatus().join()).toContain('The last good configuration stays');
  });
});

test('a mistake in a policy that hides nothing, or in an unused Rewrite, costs no other event its values', () => {
  const others = `<Rewrit name="R">${REDACT}<AppenderRef ref="A"/></Rewrit>`;
  const { log, list } = configure(withPolicy('<MapRewritePolicy mode="Ad"/>', xml(LIST + others)));
  log.info('got {}', 1);
  expect([list(), takeStatus().length]).toEqual([['got 1 {}[]'], 2]);
});

test('a file with a policy that cannot be parsed leaves the default console no values', async () => {
  const folder = scratch({ 'log4j2.xml': withPolicy(REDACT).slice(0, -5) });
  const { stdout, stderr } = await run(folder, "getLogger().info({ password: 'hunter2' }, 'got {}', 'hunter2')");
  expect([stdout.slice(13), stderr]).toEqual(['INFO  got {}\n', expect.stringContaining('none of their values')]);
});
