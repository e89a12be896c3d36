// What the README and the recipes promise beyond what their samples print.
import fs from 'node:fs';
import path from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { freePort, lines, numbered, run, scratch, start, tree } from '@millrace/test-support';
import { expect, onTestFinished, test } from 'vitest';

const root = path.resolve(import.meta.dirname, '../..');

/** The first sample in this language, from a heading on. */
function sampleOf(page, language, heading = '') {
  const text = fs.readFileSync(path.join(root, page), 'utf8');
  return new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'm').exec(text.slice(text.indexOf(heading)))[1];
}

function age(file, days) {
  const time = new Date(Date.now() - days * 86_400_000);
  fs.utimesSync(file, time, time);
}

test("the README's first sample prints what it says with no file present", async () => {
  const sample = sampleOf('README.md', 'ts');
  const folder = scratch({ 'main.mjs': sample });
  const { stdout, stderr } = await run(folder, 'main.mjs');
  const said = [...sample.matchAll(/prints: (.*)/g)].map(([, line]) => expect.stringContaining(line));
  expect([lines(stdout), stderr, lines(folder.read('logs/app.log')).length]).toEqual([said, '', 2]);
});

test("the README's commands need no Unix shell, and name the tarball of this version", () => {
  const text = fs.readFileSync(`${root}/README.md`, 'utf8');
  const commands = [...text.matchAll(/^```sh\n([^]*?)^```/gm)].flatMap(([, block]) => lines(block));
  expect(commands.filter((command) => !/^(?:npm|node)(?: [\w./-]+)+$/.test(command))).toEqual([]);
  expect(commands).toContain(
    `npm install ./millrace-${JSON.parse(fs.readFileSync(`${root}/package.json`, 'utf8')).version}.tgz`,
  );
});

test("the README's XML rolls after downtime, keeps a busy day whole, and deletes only after 14 days", async () => {
  const folder = scratch({ 'log4j2.xml': sampleOf('README.md', 'xml').replace('100 MB', '10 B') });
  age(folder.write('logs/app.log', 'before\n'), 3);
  for (const days of [13, 15]) age(folder.write(`logs/app-2020-01-${days}-1.log.gz`, ''), days);
  expect(await run(folder, `for (let i = 0; i < 20; i++) getLogger().info('{}', i);`)).toMatchObject({ stderr: '' });
  expect([13, 15].map((days) => fs.existsSync(folder.path(`logs/app-2020-01-${days}-1.log.gz`)))).toEqual([
    true,
    false,
  ]);
  fs.rmSync(folder.path('logs/app-2020-01-13-1.log.gz'));
  const [first, ...rest] = Object.values(tree(folder.path('logs')));
  expect([first, rest.map((text) => JSON.parse(text).message)]).toEqual(['before\n', numbered(20)]);
});

test('the recipe for a table inserts each event once, in batches, though the database is down at first', async () => {
  const [db, port] = [await PGlite.create(), await freePort()];
  await db.exec('CREATE TABLE logs (event json, id serial, batch xid8 DEFAULT pg_current_xact_id())');
  const folder = scratch({
    'main.mjs': `${sampleOf('docs/databases.md', 'ts', '## Logging to a table')}
      import { configure, getLogger, LogManager } from 'millrace';
      configure({ console: false });
      for (let i = 0; i < 5000; i++) getLogger().info({ big: 1n, odd: "\\0'\\ud800" }, '{}', i);
      setTimeout(() => console.log('logged'), 200);
      await process.stdin.toArray();
      await LogManager.shutdown();
      process.exit();`,
    'node_modules/.keep': '',
  });
  fs.symlinkSync(`${root}/node_modules/pg`, folder.path('node_modules/pg'));
  const child = start(folder, 'main.mjs', { env: { PGHOST: '127.0.0.1', PGPORT: String(port), PGUSER: 'postgres' } });
  await child.says('logged');
  const server = new PGLiteSocketServer({ db, port, host: '127.0.0.1' });
  onTestFinished(() => server.stop().then(() => db.close()));
  await server.start();
  child.process.stdin.end();
  expect(lines((await child.finished).stderr)).toEqual([expect.stringMatching(/Lost the stream.*ECONNREFUSED/)]);
  const { rows } = await db.query('SELECT event, batch::text FROM logs ORDER BY id');
  expect(rows.map(({ event }) => event.message)).toEqual(numbered(5000));
  expect(new Set(rows.map(({ batch }) => batch)).size).toBeLessThan(100);
});
