// Each way in which one configuration follows another, in a real process. The model test mixes them at random.
import { run, scratch, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

const CONSOLE = '<Console name="A"><PatternLayout pattern="%m %fields%n"/></Console>';
const POLICY = '<RedactRewritePolicy keys="password"/>';
const redacting = (attributes) => xml(CONSOLE, '', attributes).replace('<Appenders>', `${POLICY}$&`);

const PRELUDE = `
  const logIn = () => getLogger('shop').info({ password: 'hunter2' }, 'login');
  const policy = () => new RedactRewritePolicy({ keys: ['password'] });
  const context = () => LogManager.getContext();
  const reloaded = async (change) => {
    const timer = setInterval(() => {}, 100);
    await new Promise((resolve) => (context().onChange(resolve), change()));
    clearInterval(timer);
  };`;

async function outcome(files, script) {
  const { stdout, stderr } = await run(scratch(files), PRELUDE + script);
  const passwords = [...stdout.matchAll(/login ?(?:password=(\S+))?/g)].map(([, password = 'none']) => password);
  return { passwords, stderr };
}

test.each([
  ['a file that is not where Millrace looks', { 'own.xml': redacting() }, "Configurator.initialize('own.xml');"],
  ['a file that has gone', { 'log4j2.xml': redacting() }, "context().getConfiguration(); fs.rmSync('log4j2.xml');"],
  [
    'an object',
    {},
    "Configurator.initialize(fromObject({ RedactRewritePolicy: { keys: 'password' }, loggers: { Root: {} } }));",
  ],
  ['the running configuration', {}, 'context().getConfiguration().addRewritePolicy(policy());'],
  ['a customization', {}, 'context().customize((config) => config.addRewritePolicy(policy()));'],
  [
    'a Rewrite appender',
    { 'own.xml': xml(`${CONSOLE.replace('"A"', '"B"')}<Rewrite name="A">${POLICY}<AppenderRef ref="B"/></Rewrite>`) },
    "Configurator.initialize('own.xml');",
  ],
])('the policy of %s applies to a request in flight at a shutdown, and after another', async (_, files, setUp) => {
  const script = `${setUp} const done = LogManager.shutdown(); logIn(); await done; await LogManager.shutdown(); logIn();`;
  expect((await outcome(files, script)).passwords).toEqual(['[REDACTED]', '[REDACTED]']);
});

test('a switch that the application asks for replaces every policy, also after a shutdown', async () => {
  const script = `Configurator.initialize('own.xml'); context().getConfiguration().addRewritePolicy(policy());
    await LogManager.shutdown(); logIn(); Configurator.initialize('plain.xml'); logIn();`;
  const { passwords } = await outcome({ 'own.xml': redacting(), 'plain.xml': xml(CONSOLE) }, script);
  expect(passwords).toEqual(['[REDACTED]', 'hunter2']);
});

test('a customization that throws at a reload keeps its policy, and says so', async () => {
  const script = `let runs = 0;
    const undo = context().customize((config) => { if (runs++ > 0) throw new Error('gone'); config.addRewritePolicy(policy()); });
    for (const _ of 'ab') Configurator.reconfigure(), logIn();
    undo(); logIn();`;
  expect(await outcome({ 'log4j2.xml': xml(CONSOLE) }, script)).toEqual({
    passwords: ['[REDACTED]', '[REDACTED]', 'hunter2'],
    stderr: expect.stringContaining('except its rewrite policies: gone'),
  });
});

test('a policy that code has added outlasts an edit of the file, but not a reload that code asks for', async () => {
  const script = `context().getConfiguration().addRewritePolicy(policy());
    await reloaded(() => fs.appendFileSync('log4j2.xml', ' ')); logIn();
    Configurator.reconfigure(); logIn();`;
  const { passwords } = await outcome({ 'log4j2.xml': xml(CONSOLE, '', 'monitorInterval="1"') }, script);
  expect(passwords).toEqual(['[REDACTED]', 'hunter2']);
});

test('another file does not take away the policy of the first, which only that one can', async () => {
  const script = `const plain = fs.readFileSync('plain.xml'); logIn();
    fs.renameSync('plain.xml', 'log4j2.xml'); fs.rmSync('millrace.xml'); Configurator.reconfigure(); logIn();
    fs.writeFileSync('millrace.xml', plain); Configurator.reconfigure(); logIn();`;
  const { passwords } = await outcome({ 'millrace.xml': redacting(), 'plain.xml': xml(CONSOLE) }, script);
  expect(passwords).toEqual(['[REDACTED]', '[REDACTED]', 'hunter2']);
});

test('what is logged while the first configuration is being made has no secret', async () => {
  const script = `ConfigurationFactory.register({ order: 10, getSupportedTypes: () => ['*'], getConfiguration: () => void logIn() });
    logIn();`;
  expect((await outcome({ 'log4j2.xml': redacting() }, script)).passwords).toEqual(['none', '[REDACTED]']);
});

test('a file that is cut off just before its policy is not taken', async () => {
  const start =
    'monitorInterval = 1\nrootLogger = INFO, A\nappender.a.type = Console\nappender.a.name = A\nappender.a.layout.type = PrettyLayout\n';
  const policy = 'rewritePolicy.a.type = RedactRewritePolicy\nrewritePolicy.a.keys = password\n';
  const script = `logIn(); const timer = setInterval(() => {}, 100);
    await new Promise((resolve) => { process.stderr.write = (text) => (fs.writeSync(2, text), resolve());
      fs.truncateSync('log4j2.properties', ${start.length}); });
    logIn(); await reloaded(() => fs.appendFileSync('log4j2.properties', '# on purpose')); logIn(); clearInterval(timer);`;
  expect(await outcome({ 'log4j2.properties': start + policy }, script)).toEqual({
    passwords: ['[REDACTED]', '[REDACTED]', 'hunter2'],
    stderr: expect.stringContaining('ends before a rewrite policy'),
  });
});
