// The promises that every database hook keeps, on two major versions of its library and on real servers.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { text } from 'node:stream/consumers';
import { beforeAll, describe, expect, test } from 'vitest';
import { installed, startMariadb, startMongodb, startPostgres, startRedis } from '../integration/servers.js';
import { TABLE } from './library.js';
import { NUMBER, REQUESTS, SLOW_MS } from './scenarios.js';
import { SUBJECTS } from './subjects/index.js';

const hasMongodb = fs.existsSync(installed('mongodb/bin/mongod'));
const newerNode = parseInt(process.versions.node) >= 24 ? process.execPath : installed('node24/bin/node');
const OUR_OWN = /millrace.*(?:WARN|ERROR)|Cannot log/;
let ports;

beforeAll(async () => {
  const servers = {
    postgres: await startPostgres(),
    mariadb: await startMariadb(),
    redis: await startRedis(),
    redisCluster: await startRedis(true),
    ...(hasMongodb && { mongodb: await startMongodb() }),
  };
  ports = Object.fromEntries(Object.entries(servers).map(([name, { port }]) => [name, port]));
  const fail = `CREATE FUNCTION fail(v text) RETURNS int AS $$ BEGIN RAISE 'no user %', v; END $$ LANGUAGE plpgsql;
    CREATE FUNCTION greet(v text) RETURNS int AS $$ BEGIN RAISE NOTICE 'hello %', v; RETURN 1; END $$ LANGUAGE plpgsql`;
  execFileSync('psql', ['-h', '127.0.0.1', '-p', ports.postgres, '-U', 'postgres', '-c', `${TABLE}; ${fail}`]);
  const signal = `CREATE PROCEDURE fail(v text) BEGIN SET @m = CONCAT('no user ', v); SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = @m; END`;
  const mariadb = ['--no-defaults', '-h', '127.0.0.1', '-P', ports.mariadb, '-u', 'root', '--delimiter=//', 'test'];
  execFileSync('mariadb', [...mariadb, '-e', `${TABLE}//${signal}`]);
  return () => Promise.all(Object.values(servers).map((server) => server.stop()));
});

/** The tests that hold with a tracer and without. `runs` has the reports `bare` and `hooked` by the time they run. */
function testPromises(subject, set, runs, order) {
  const { lacks = [], usages = {} } = subject;

  /** What a scenario logged, once it is seen that the application and its tracer could not tell. */
  function logged(scenario) {
    const { saw, events, spans } = runs.hooked[scenario];
    expect(saw).toEqual({ result: runs.bare[scenario].saw.result });
    expect(spans).toEqual(runs.bare[scenario].spans);
    return events.filter(({ line }) => !subject.chatter?.test(line));
  }
  const expectNoValues = (scenario) =>
    expect(JSON.stringify(runs.hooked[scenario].events)).not.toMatch(new RegExp(`hunter|${NUMBER}`));
  const inserted = (level) =>
    expect.stringMatching(new RegExp(`^${level} ${subject.insertion ?? 'insert into .*'}$`, 'i'));

  test('a statement is one DEBUG line with the marker SQL, and without its values', () => {
    const event = {
      line: inserted('DEBUG'),
      loggerName: subject.logger,
      marker: 'SQL',
      ...(!lacks.includes('duration') && { durationMs: expect.any(Number) }),
      ...(!lacks.includes('rows') && { rows: 1 }),
    };
    expect(logged('success')).toMatchObject([event, event]);
    expect(runs.hooked.success.saw.result.map(Object.keys)).toEqual([['result'], ['result']]);
    expectNoValues('success');
  });

  test.skipIf(lacks.includes('failure'))('a failure is one ERROR without values, and reaches the caller', () => {
    const event = { line: expect.stringMatching(/^ERROR .+ ! .*\w{4}/) };
    expect(logged('failure')).toMatchObject([event, event]);
    expect(runs.hooked.failure.saw.result.map(Object.keys)).toEqual([['thrown'], ['thrown']]);
    expectNoValues('failure');
  });

  test('its options choose the logger, show the values and say what is slow', () => {
    const line = expect.stringMatching(lacks.includes('duration') ? /^DEBUG/ : /^WARN/);
    expect(logged('parameters')).toMatchObject([
      { line, loggerName: 'db.mine', text: expect.stringContaining('hunter2') },
    ]);
  });

  test('statements that share a connection keep the context of their request', () => {
    const pairs = logged('contexts').map(({ request, text }) => `${request} ${/for-(\w+)/.exec(text)[1]}`);
    expect(pairs.sort()).toEqual(REQUESTS.flatMap((request) => Array(2).fill(`${request} ${request}`)));
    if (order) for (const { request, trace } of logged('contexts')) expect(trace).toBe(request);
  });

  test('nothing is logged for another client, when the logger is off, or when the hook is removed', () => {
    expect(logged('silence')).toEqual([]);
  });

  test.skipIf(lacks.includes('outage'))('a refused connection is an ERROR', () => {
    const lines = logged('outage').map(({ line }) => line);
    expect(lines).toEqual(
      subject.outage?.map((line) => expect.stringMatching(line)) ?? [expect.stringMatching(/^ERROR .*ECONNREFUSED/)],
    );
    expectNoValues('outage');
  });

  for (const [title, { lines, only = set, isUntraced, skipping }] of Object.entries(usages)) {
    if (only !== set || (order && isUntraced)) continue;
    test(title, () => {
      const events = logged(title).filter(({ line }) => !skipping?.test(line));
      expect(events.map(({ line, request }) => (request ? `${request}: ${line}` : line))).toEqual(
        lines.map((line) => (line instanceof RegExp ? expect.stringMatching(line) : line)),
      );
      expectNoValues(title);
    });
  }

  return { logged, inserted };
}

describe.each(['current', 'previous'])('%s', (set) => {
  const cwd = `${import.meta.dirname}/${set}`;

  for (const [name, subject] of Object.entries(SUBJECTS)) {
    const { lacks = [], only = set, tracedBy, needsNewerNode = [] } = subject;
    if (only !== set) continue;
    const node = needsNewerNode.includes(set) ? newerNode : process.execPath;
    const missing = !fs.existsSync(node) ? 'Node 24' : subject.hook === 'logMongo' && !hasMongodb ? 'MongoDB' : '';

    async function play(...args) {
      const env = { ...process.env, PORTS: JSON.stringify(ports), NODE_NO_WARNINGS: '1' };
      const stdio = ['ignore', 'pipe', 'pipe', 'pipe'];
      const child = spawn(node, ['../play.js', name, ...args], { cwd, env, stdio, timeout: 50_000 });
      const [[code], stdout, stderr, report] = await Promise.all([
        once(child, 'exit'),
        ...child.stdio.slice(1).map(text),
      ]);
      return { code, stdout, stderr, report: report && JSON.parse(report) };
    }

    describe.skipIf(missing)(missing ? `${name}: skipped, as install.sh needs micromamba for ${missing}` : name, () => {
      const runs = {};
      let bare, hooked;
      beforeAll(async () => {
        bare = await play('bare');
        hooked = await play('hooked');
        expect([bare.code, hooked.code], bare.stderr + hooked.stderr).toEqual([0, 0]);
        Object.assign(runs, { bare: bare.report, hooked: hooked.report });
      });

      const { logged, inserted } = testPromises(subject, set, runs);

      test('nothing piles up over thousands of hooks', () => {
        expect(logged('repetition')).toMatchObject([{ line: inserted('DEBUG') }]);
      });

      test.skipIf(lacks.includes('waiting'))('of statements asked for at once, only the slow one is slow', () => {
        const events = logged('waiting').filter(({ request }) => request);
        const rounds = hooked.report.waiting.saw.result;
        const slow = events.filter(({ line, durationMs }) => !line.startsWith('DEBUG') || durationMs >= SLOW_MS);
        expect(rounds).toBeGreaterThan(0);
        expect(events.length).toBe(rounds * (subject.answersTogether ? 3 : 4));
        expect(slow).toMatchObject(Array(rounds).fill({ request: 'bob', line: expect.stringMatching(/^WARN/) }));
      });

      test('an unhandled failure ends the process as it does without the hook', async () => {
        expect([(await play('bare', 'crash')).code, (await play('hooked', 'crash')).code]).toEqual([1, 1]);
      });

      test('the hook prints nothing of its own', () => {
        expect(hooked.stdout + hooked.stderr).not.toMatch(OUR_OWN);
      });

      test('every other hook refuses the client at once', () => {
        const answers = hooked.report.offers.saw.result;
        const expected = (key) => (key === subject.hook ? 'taken' : expect.stringMatching(`^TypeError: ${key} takes `));
        expect(answers).toEqual(Object.fromEntries(Object.keys(answers).map((key) => [key, expected(key)])));
      });

      if (!tracedBy || set !== 'current') return;
      let traced;
      describe.each(['before', 'after'])('with OpenTelemetry enabled %s the hook', (order) => {
        const runs = {};
        beforeAll(async () => {
          traced ??= await play('traced');
          expect([traced.code, traced.stdout + traced.stderr]).toEqual([0, expect.not.stringMatching(OUR_OWN)]);
          Object.assign(runs, traced.report[order]);
        });

        const { logged } = testPromises(subject, set, runs, order);

        test('either works once the other is removed', () => {
          const requests = [...new Set(logged('removal').map(({ request }) => request))];
          expect(requests).toEqual(subject.hook ? ['both', 'hook'] : ['both', 'hook', 'tracer']);
          const traces = runs.hooked.removal.spans.flatMap(
            (span) => new RegExp(`^\\S*\\b${tracedBy}: (both|tracer) > `).exec(span)?.[1] ?? [],
          );
          expect(traces).toEqual(expect.arrayContaining(['both', 'tracer']));
        });

        test.skipIf(lacks.includes('abandonment'))(
          'a failure that nobody handles is as unhandled as without the hook',
          () => void logged('abandonment'),
        );
      });
    });
  }
});

test('the manual names the versions that were tested', () => {
  const manual = fs.readFileSync(`${import.meta.dirname}/../../docs/databases.md`, 'utf8');
  const rows = [...manual.matchAll(/^\| `(?!node:)([\w@/-]+)` +\| `\w+` +\| ([\d.]+), ([\d.]+) /gm)];
  const versionIn = (set, name) =>
    /^\d+\.\d+/.exec(
      createRequire(import.meta.url)(`./${set}/package-lock.json`).packages[`node_modules/${name}`].version,
    )[0];
  expect(rows.length).toBe(14);
  expect(rows.map(([, ...row]) => row)).toEqual(
    rows.map(([, name]) => [name, versionIn('previous', name), versionIn('current', name)]),
  );
});
