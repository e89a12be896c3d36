import { lines, run, scratch, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

const consoleWith = (prefix) => `<Console name="A"><PatternLayout pattern="${prefix} %p %m %fields%n"/></Console>`;

const FROM_OBJECT = `Configurator.initialize(fromObject({
  RedactRewritePolicy: { keys: 'password' },
  appenders: { Console: { name: 'A', PatternLayout: { pattern: 'parent %p %m %fields%n' } } },
  loggers: { Root: { level: 'info', AppenderRef: { ref: 'A' } } },
}));`;

const LOG_IN = "getLogger('shop').info({ password: 'hunter2' }, 'login');";
const HIDDEN = 'parent INFO login password=[REDACTED]';

/** Runs `parent`, and then `worker` in a thread of its own, which may start the same script again as `nested`. */
async function threads(parent, worker = LOG_IN, { files = {}, options = '{}' } = {}) {
  const script = `import { Worker, workerData } from 'node:worker_threads';
    const thread = (depth) => new Promise((resolve, reject) =>
      new Worker(new URL(import.meta.url), { workerData: depth, ...${options} }).on('exit', resolve).on('error', reject));
    if (!workerData) { ${parent}; await thread(1); } else { ${worker}; await null; }`;
  const folder = scratch(files);
  const { stdout, stderr, code } = await run(folder, script);
  expect([code, code ? stderr : '']).toEqual([0, '']);
  return { printed: lines(stdout).map((line) => line.trimEnd()), said: lines(stderr), folder };
}

test.each([
  ['an object', FROM_OBJECT],
  [
    'the builder',
    `const b = newConfigurationBuilder();
    b.add(b.newComponent('RedactRewritePolicy', { keys: 'password' }));
    b.add(b.newAppender('A', 'Console').add(b.newLayout('PatternLayout', { pattern: 'parent %p %m %fields%n' })));
    b.add(b.newRootLogger('info').add(b.newAppenderRef('A')));
    Configurator.initialize(b.build())`,
  ],
  [
    'a file that has gone since, and a policy from code',
    `Configurator.initialize('own.xml'); fs.rmSync('own.xml');
    LogManager.getContext().customize((config) => config.addRewritePolicy(new RedactRewritePolicy({ keys: ['password'] })))`,
  ],
])('a worker has the configuration that its parent made from %s', async (_, parent) => {
  const files = { 'own.xml': xml(consoleWith('parent')), 'log4j2.xml': xml(consoleWith('found')) };
  expect(await threads(parent, LOG_IN, { files })).toMatchObject({ printed: [HIDDEN], said: [] });
});

test('it has the levels that were set, custom ones too, and hands it all on to its own workers', async () => {
  const parent = `${FROM_OBJECT} Configurator.setLevel({ db: 'debug', quiet: 'off', chatty: Level.forName('CHATTY', 550) })`;
  const worker = `if (workerData === 1) await thread(2);
    for (const name of ['db', 'quiet', 'other']) getLogger(name).debug({ password: 1 }, name);
    getLogger('quiet').error('off'); getLogger('chatty').log('CHATTY', 'chat')`;
  const own = ['parent DEBUG db password=[REDACTED]', 'parent CHATTY chat'];
  expect(await threads(parent, worker)).toMatchObject({ printed: [...own, ...own], said: [] });
});

test("it writes to its parent's file, even after a change of folder", async () => {
  const files = { 'own.xml': xml('<File name="A" fileName="app.log"><PatternLayout pattern="%m%n"/></File>') };
  const parent =
    "Configurator.initialize('own.xml'); getLogger().info('first'); fs.mkdirSync('sub'); process.chdir('sub')";
  const { folder } = await threads(parent, LOG_IN, { files });
  expect(folder.read('app.log')).toBe('first\nlogin\n');
});

test('what code has made is reported once, and events that would go nowhere go to the console', async () => {
  const parent = `Configurator.initialize(fromObject({ RedactRewritePolicy: { keys: 'password' }, loggers: { Root: { level: 'info' } } }));
    const config = LogManager.getContext().getConfiguration();
    config.addLoggerAppender('', { name: 'Own', append() {} });
    config.addFilter({ filter: () => 'NEUTRAL' })`;
  const { printed, said } = await threads(parent, LOG_IN.repeat(2));
  expect(printed).toEqual(Array(2).fill(expect.stringContaining('login password=[REDACTED]')));
  expect(said).toEqual([expect.stringMatching(/the appender "Own", a filter\..*go to the console/)]);
});

const OWN_POLICY = `LogManager.getContext().customize((config) =>
  config.addRewritePolicy({ rewrite: (event) => event.with({ fields: { id: 1 } }) }));`;

test('a policy that cannot cross costs events their values, unless the worker adds the same', async () => {
  expect(await threads(FROM_OBJECT + OWN_POLICY)).toMatchObject({
    printed: ['parent INFO login'],
    said: [expect.stringMatching(/a rewrite policy\. Events keep their template/)],
  });
  expect(await threads(FROM_OBJECT + OWN_POLICY, OWN_POLICY + LOG_IN)).toMatchObject({
    printed: ['parent INFO login id=1'],
    said: [],
  });
});

test('a worker that starts after a shutdown still has the policies', async () => {
  const { printed } = await threads(`${FROM_OBJECT} await LogManager.shutdown()`);
  expect(printed).toEqual([expect.stringContaining('login password=[REDACTED]')]);
});

test.each([
  ['Configurator', "Configurator.initialize('own.xml');", '{}'],
  ['a variable', '', "{ env: { MILLRACE_CONFIGURATION_FILE: 'own.xml' } }"],
  [
    'a factory',
    `ConfigurationFactory.register({ order: 10, getSupportedTypes: () => ['*'],
      getConfiguration: (context) => new XmlConfiguration(context, ConfigurationSource.fromFile('own.xml')) });`,
    '{}',
  ],
])('a worker that configures itself by %s keeps its own', async (_, setUp, options) => {
  const files = { 'own.xml': xml(consoleWith('own')) };
  expect(await threads(FROM_OBJECT + OWN_POLICY, setUp + LOG_IN, { files, options })).toMatchObject({
    printed: ['own INFO login password=hunter2'],
    said: [],
  });
});

const serializing = (key) =>
  `LogManager.getContext().customize((config) => config.addRewritePolicy(new SerializerRewritePolicy({ serializers: { ${key}: () => 1 } })));`;

const SCRUB = `const { definePlugin, registerPlugins } = await import('millrace/spi');
  registerPlugins(definePlugin({ name: 'Scrub', kind: 'rewritePolicy', description: '', attributes: {},
    create: () => ({ rewrite: (event) => event.with({ fields: {} }) }) }));`;

test.each([
  [
    'a worker of a worker',
    serializing('password'),
    `getLogger().info('first'); if (workerData === 1) await thread(2);`,
  ],
  ['a worker with other serializers', serializing('password'), serializing('job')],
  ['a worker that lacks the plugin', `${SCRUB} Configurator.initialize('plugin.xml')`, ''],
  [
    'a worker whose arbiter chooses otherwise',
    "process.env.STAGE = 'live'; Configurator.initialize('arbiter.xml')",
    '',
  ],
  [
    "a worker that starts before its parent's factory was asked",
    `ConfigurationFactory.register({ order: 10, getSupportedTypes: () => ['*'],
      getConfiguration: () => fromObject({ RedactRewritePolicy: { keys: 'password' }, appenders: { Console: { name: 'A', PrettyLayout: {} } },
        loggers: { Root: { level: 'info', AppenderRef: { ref: 'A' } } } }) })`,
    '',
  ],
])('%s shows no secret', async (_, parent, worker) => {
  const withPolicy = (policy) => xml(consoleWith('parent')).replace('<Appenders>', `${policy}$&`);
  const arbiter =
    '<EnvironmentArbiter propertyName="STAGE" propertyValue="live"><RedactRewritePolicy keys="password"/></EnvironmentArbiter>';
  const files = { 'plugin.xml': withPolicy('<Scrub/>'), 'arbiter.xml': withPolicy(arbiter) };
  const { printed } = await threads(parent, worker + LOG_IN, { files, options: '{ env: {} }' });
  expect(printed.join()).toMatch(/^(?!.*hunter2).*login/);
});

test('the workers of a pool warn once between them', async () => {
  const { printed, said } = await threads(`${FROM_OBJECT + OWN_POLICY} await Promise.all([thread(1), thread(1)])`);
  expect([printed.length, said.length]).toEqual([3, 1]);
});

test("a policy of the parent's file is not applied twice, and gives way to what the file says at a reload", async () => {
  const redacting = (regex) =>
    xml(consoleWith('parent')).replace(
      '<Appenders>',
      `<RedactRewritePolicy regex="${regex}" replacement="${regex}oo"/>$&`,
    );
  const files = { 'own.xml': redacting('l'), 'next.xml': redacting('i') };
  const worker =
    "getLogger().info('login'); fs.renameSync('next.xml', 'own.xml'); Configurator.reconfigure(); getLogger().info('login')";
  const { printed } = await threads("Configurator.initialize('own.xml')", worker, { files });
  expect(printed).toEqual(['parent INFO looogin', 'parent INFO logioon']);
});
