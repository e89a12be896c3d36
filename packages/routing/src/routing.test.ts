import fs from 'node:fs';
import { getLogger, LogManager } from '@millrace/core';
import { configure, numbered, recorder, scratch, takeStatus, tree, xml } from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';
import { FailoverAppender } from './index.js';

function routed(attributes = '', more = '') {
  const folder = scratch();
  const file = `<File name="t" fileName="${folder.dir}/tenants/\${ctx:tenant}.log" append="false"><PatternLayout pattern="\${ctx:tenant} %m%n"/></File>`;
  const routes = `<Routes pattern="$\${ctx:tenant}"><Route key="$\${ctx:tenant}" ref="B"/><Route>${file}</Route></Routes>`;
  const open = () =>
    fs
      .readdirSync('/dev/fd')
      .filter((fd) => fs.existsSync(`/dev/fd/${fd}`) && fs.readlinkSync(`/dev/fd/${fd}`).startsWith(folder.dir)).length;
  return {
    ...configure(xml(`<List name="B"/><Routing name="A" ${attributes}>${routes}${more}</Routing>`)),
    folder,
    open,
  };
}

describe('Routing', () => {
  test('makes an appender for each key, and sends the rest by reference', () => {
    const { log, list, folder } = routed();
    for (const tenant of ['a', 'b', 'a', undefined]) log.info({ tenant }, 'm');
    expect([tree(folder.dir), list('B')]).toEqual([{ 'tenants/a.log': 'a m\na m\n', 'tenants/b.log': 'b m\n' }, ['m']]);
  });

  test('keeps any key inside its folder, in a file of its own, and as text', () => {
    const { log, folder } = routed();
    const keys = [
      '../../x',
      '..',
      '/etc/x',
      'a/b',
      'a\\b',
      'a~2Fb',
      '',
      '${env:PATH}',
      '%n%n',
      'a\nb',
      'é'.repeat(300),
      'é'.repeat(301),
    ];
    for (const tenant of keys) log.info({ tenant }, 'm');
    const files = Object.entries(tree(folder.dir));
    expect(files.map(([name, text]) => /^tenants\/[^/]+$/.test(name) && text === `${name.slice(8, -4)} m\n`)).toEqual(
      keys.map(() => true),
    );
  });

  test('bounds the open routes, and one that is opened again loses nothing', () => {
    const { log, folder, open } = routed('maxRoutes="3"');
    for (const tenant of [...numbered(20), ...numbered(20)]) log.info({ tenant }, 'm');
    expect([open(), Object.values(tree(folder.dir))]).toEqual([3, numbered(20).map((key) => `${key} m\n${key} m\n`)]);
  });

  test('IdlePurgePolicy closes what is not used', async () => {
    vi.useFakeTimers();
    const { log, open } = routed('', '<IdlePurgePolicy timeToLive="10" checkInterval="1" timeUnit="seconds"/>');
    for (const tenant of 'ab') log.info({ tenant }, 'm');
    vi.advanceTimersByTime(6000);
    log.info({ tenant: 'a' }, 'm');
    vi.advanceTimersByTime(6000);
    expect(open()).toBe(1);
    await LogManager.shutdown();
    expect([open(), vi.getTimerCount()]).toEqual([0, 0]);
  });

  test("reports a route's mistakes before any event", () => {
    configure(xml('<Routing name="A"><Routes><Route><List name="${ctx:a}" nmae="b"/></Route></Routes></Routing>'));
    expect(takeStatus()).toEqual([expect.stringContaining('Did you mean "name"')]);
  });
});

describe('Failover', () => {
  const failover = (attributes, folder) =>
    xml(`<File name="P" fileName="${folder.path('logs/a.log')}" ${attributes}/><List name="B"/>
      <Failover name="A" primary="P" retryIntervalSeconds="10"><Failovers><AppenderRef ref="B"/></Failovers></Failover>`);

  test('diverts each line once while the primary fails, and returns to it after the interval', () => {
    const folder = scratch({ logs: 'in the way' });
    const { log, list } = configure(failover('ignoreExceptions="false"', folder));
    log.info('one');
    fs.rmSync(folder.path('logs'));
    log.info('two');
    vi.setSystemTime(Date.now() + 10_000);
    log.info('three');
    expect([list('B'), folder.read('logs/a.log')]).toEqual([['one', 'two'], 'three\n']);
    expect(takeStatus().join()).toContain('Failover "A" turns from "P"');
  });

  test('says when its primary would never fail', () => {
    configure(failover('', scratch()));
    expect(takeStatus()).toEqual([expect.stringContaining('ignoreExceptions="false"')]);
  });

  test('tries the others in order', () => {
    const [broken, last] = [{ name: 'Broken', append: () => JSON.parse('') }, recorder()];
    const { context, log } = configure(xml('<Null name="A"/>'));
    context
      .getConfiguration()
      .getRootLogger()
      .addAppender(new FailoverAppender({ name: 'F', primary: broken, failovers: [broken, last] }));
    log.info('m');
    expect([last.lines, takeStatus().length]).toEqual([['m'], 1]);
  });
});

test('Rewrite applies its policies in order', () => {
  const { list } = configure(
    xml(`<List name="B"><PatternLayout pattern="%p %X"/></List><Rewrite name="A"><AppenderRef ref="B"/>
      <LoggerNameLevelRewritePolicy logger="noisy"><KeyValuePair key="error" value="warn"/></LoggerNameLevelRewritePolicy>
      <PropertiesRewritePolicy><Property name="was">$\${event:Level}</Property></PropertiesRewritePolicy>
      <MapRewritePolicy mode="Update"><KeyValuePair key="a" value="new"/><KeyValuePair key="b" value="new"/></MapRewritePolicy></Rewrite>`),
  );
  getLogger('noisy.lib').error({ a: 'old' }, 'm');
  getLogger('calm').error('m');
  expect(list('B')).toEqual(['WARN {a=new, was=WARN}', 'ERROR {was=ERROR}']);
});

test("a route's filter compares the value as it is", () => {
  const { log, list } = configure(
    xml(`<List name="L"/><Routing name="A"><Routes pattern="$\${ctx:t}"><Route>
      <Rewrite name="R"><MapFilter><KeyValuePair key="t" value="\${ctx:t}"/></MapFilter><AppenderRef ref="L"/></Rewrite>
    </Route></Routes></Routing>`),
  );
  const tenants = ['acme', 'org/team', '50%', 'x'.repeat(200)];
  for (const t of tenants) log.info({ t }, t);
  expect(list('L').map((line) => line.trimEnd())).toEqual(tenants);
});
