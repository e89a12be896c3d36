import { configure, logged, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { beforeEach, describe, expect, test, vi } from 'vitest';

const at = (pattern, level = 'info', ...args) => logged(pattern, (log) => log[level](...(args.length ? args : ['m'])));

beforeEach(() => void vi.stubEnv('NO_COLOR', ''));

describe('Spring Boot', () => {
  test('%clr paints by level or by style, when Spring would', () => {
    const pattern = '%clr{%p}%clr{-}{faint}%clr{%m}{red,bold}%clr{}{red}';
    expect(at(pattern)).toBe('INFO-m');
    vi.stubEnv('SPRING_OUTPUT_ANSI_ENABLED', 'ALWAYS');
    expect(at(pattern)).toBe('\x1b[32mINFO\x1b[0;39m\x1b[2m-\x1b[0;39m\x1b[31;1mm\x1b[0;39m');
    expect(['warn', 'fatal'].map((level) => at('%clr{x}', level).slice(0, 5))).toEqual(['\x1b[33m', '\x1b[31m']);
    vi.stubEnv('NO_COLOR', '1');
    expect(at(pattern)).toBe('INFO-m');
  });

  test.each(['%wEx', '%xwEx'])('%s sets the trace off, and writes it once', (word) => {
    const error = Object.assign(new Error('boom'), { stack: 'Error: boom\n    at f (a.js:1:1)' });
    expect(at(`%m%n${word}`)).toBe('m\n');
    expect(at(`%m%n${word}`, 'error', 'm', error)).toBe('m\n\nError: boom\n    at f (a.js:1:1)\n\n');
  });

  test('%esb and %correlationId', () => {
    expect(at('%esb{shop}%esb{}%m')).toBe('[shop] m');
    expect(at('%correlationId')).toBe(`[${' '.repeat(49)}] `);
    expect(at('%correlationId{a(3),b(2)}', 'info', { a: 'x\n' }, 'm')).toBe('[x\\n-  ] ');
  });

  const chosen = (name) => {
    const { log, list } = configure(
      xml(`<List name="A"><SpringProfile name="${name}"><PatternLayout pattern="yes"/></SpringProfile></List>`),
    );
    log.info('no');
    return list()[0] === 'yes';
  };

  test.each([
    ['', 'default', true],
    ['dev', 'default', false],
    ['dev, eu', 'prod, eu', true],
    ['dev', '!prod', true],
    ['prod,eu', 'prod &amp; !(eu | us)', false],
    ['prod,asia', 'prod &amp; !(eu | us)', true],
  ])('with the profiles "%s", "%s" is %s', (active, name, expected) => {
    vi.stubEnv('SPRING_PROFILES_ACTIVE', active);
    expect(chosen(name)).toBe(expected);
  });

  test.each(['a &amp; b | c', '(a', 'a)', '!', '('.repeat(5000)])('a malformed profile is an error', (name) => {
    expect([chosen(name), takeStatus()]).toEqual([false, [expect.stringContaining('is not a profile expression')]]);
  });

  test('${spring:} reads the environment by relaxed names, and the JSON variable first', () => {
    vi.stubEnv('SPRING_APPLICATION_NAME', 'shop').stubEnv('MYAPP_LOGDIR', 'logs').stubEnv('A_B', 'plain');
    vi.stubEnv('SPRING_APPLICATION_JSON', '{"a":{"b":"json"}}').stubEnv('SPRING_PROFILES_ACTIVE', 'dev,eu');
    const names = ['spring.application.name', 'my-app.log-dir', 'a.b', 'profiles.active[1]', 'none:-default'];
    expect(at(names.map((name) => `\${spring:${name}}`).join(' '))).toBe('shop logs json eu default');
  });
});

describe('Minecraft', () => {
  test('codes become colours, or go', () => {
    const pattern = '%highlightError{%p} %minecraftFormatting{%m} %minecraftFormatting{%m}{strip}';
    expect(at(pattern, 'warn', '§cred§L §z')).toBe('WARN red §z red §z');
    vi.stubEnv('TERMINAL_ANSI', 'true');
    expect(at(pattern, 'warn', '§cred§1!')).toBe('\x1b[33;1mWARN\x1b[m \x1b[0;31;1mred\x1b[0;34m!\x1b[m red!');
    expect([at(pattern), at('%highlightError{x}', 'error')]).toEqual(['INFO m m', '\x1b[31;1mx\x1b[m']);
  });

  test('%stripAnsi', () => {
    expect(at('%stripAnsi{%m}', 'info', '\x1b[0;31;1mred\x1b[m')).toBe('red');
  });

  test("a server's file runs", async () => {
    const folder = scratch({
      'log4j2.xml': xml(`<TerminalConsole name="A"><PatternLayout>
        <LoggerNamePatternSelector defaultPattern="[%c] %m%n"><PatternMatch key=",net.minecraft.,Main" pattern="%m%n"/>
        </LoggerNamePatternSelector></PatternLayout></TerminalConsole>`),
    });
    const names = ['', 'net.minecraft.World', 'Main', 'Main.Part', 'net.minecraftforge'];
    expect(await run(folder, `for (const name of ${JSON.stringify(names)}) getLogger(name).info('m');`)).toMatchObject({
      stdout: 'm\nm\nm\n[Main.Part] m\n[net.minecraftforge] m\n',
      stderr: '',
    });
  });
});

test('%c{1.2*} keeps the last words whole', () => {
  expect(at('%c{1.2*} %c{1.1*} %c{1.9*}')).toBe('c.a.shop.Orders c.a.s.Orders com.acme.shop.Orders');
});

test.each([
  ['%node_name', '\node_name', /%n and the text "ode_name".*registerConverter\('node_name'/],
  ['%cyan(%m)', '(m)', /Logback's way/],
  ['%fqcn', '%fqcn', /left out/],
])('%s gives the bytes of Log4j, and says so', (pattern, expected, message) => {
  const { log, list } = configure(xml(`<List name="A"><PatternLayout pattern="${pattern}"/></List>`));
  log.info('m');
  expect([list(), takeStatus()]).toEqual([[expected], [expect.stringMatching(message)]]);
});
