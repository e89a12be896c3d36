import { LogManager } from '@millrace/core';
import { configure, httpCollector, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fillHost, fillUrl } from './event-values.js';

/** What an attribute becomes with `value` in the place of each `%`. */
const filled = (fill, written, value) => fill((escape) => written.replaceAll('%', () => escape(value)));

const value = fc.string({ unit: fc.constantFrom(...'ab1./\\?#&=@:;%+ []\t\né\ud800', '..', '%2e', '%2F') });

test('no value changes which part of a URL is which', () => {
  fc.assert(
    fc.property(value, (text) => {
      const url = new URL(filled(fillUrl, 'https://%:%@logs.example:81/a/%/b?t=%&fixed=1', text));
      expect([url.host, url.hash, [...url.searchParams.keys()]]).toEqual(['logs.example:81', '', ['t', 'fixed']]);
      expect(url.pathname).toMatch(/^\/a\/[^/]+\/b$/);
    }),
  );
});

test('no value leads to a host outside the domain', () => {
  fc.assert(
    fc.property(value, (text) => {
      const url = filled(fillUrl, 'https://%.logs.example/in', text);
      if (URL.canParse(url)) expect(new URL(url).href).toMatch(/^https:\/\/[^/@:]+\.logs\.example\/in$/);
      expect(filled(fillHost, '%.logs.example', text)).toMatch(/^[\w.:é-]+\.logs\.example$/);
    }),
  );
  expect(filled(fillHost, '%.logs.example', 'eu.west')).toBe('eu.west.logs.example');
  expect(() => filled(fillHost, 'logs-%', 'eu.other.example')).toThrow('another domain');
  expect(() => filled(fillUrl, 'https://logs-%/in', 'eu.other.example')).toThrow('another domain');
});

test("each tenant's events reach the route's own collector, under a path and a header of their own", async () => {
  const [own, other] = [await httpCollector(), await httpCollector()];
  const tenants = ['acme', 'a b', '../admin', 'a?x=1', 'é', 'a\r\nX-Evil: 1', `@${new URL(other.url).host}#`];
  const { log } = configure(
    xml(`<Routing name="A"><Routes pattern="$\${ctx:t}"><Route>
      <Http name="H" url="${own.url.replace('//', '//${ctx:t}:pw@')}/t/\${ctx:t}/in?t=\${ctx:t}">
        <Property name="X-Tenant" value="\${ctx:t}"/><PatternLayout pattern="%m%n"/>
      </Http></Route></Routes></Routing>`),
  );
  tenants.forEach((t, at) => log.info({ t }, `${at}`));
  await LogManager.shutdown();
  expect([own.taken.toSorted().join(''), other.requests, takeStatus()]).toEqual(['0123456', [], []]);
  for (const { path, headers } of own.requests)
    expect([path, headers['x-evil']]).toEqual([expect.stringMatching(/^\/t\/[^/?]+\/in\?t=[^&]+$/), undefined]);
  expect(new Set(own.requests.map(({ path }) => path)).size).toBe(tenants.length);
  expect(own.requests.map(({ path }) => path)).toContain('/t/acme/in?t=acme');
});
