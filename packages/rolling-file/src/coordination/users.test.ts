import fs from 'node:fs';
import {
  allLines,
  become,
  bySize,
  leftovers,
  needsRoot,
  rolling,
  run,
  scratch,
  start,
  tree,
} from '@millrace/test-support';
import { expect, test } from 'vitest';

const [ANN, BOB, STAFF] = [2001, 2002, 2000];
const logging = (text) => `for (const message of '${text}') getLogger().info(message);`;
const ENDING = 'await LogManager.shutdown();';
const KILLED = `process.kill(process.pid, 'SIGKILL');`;
const CLEAN = { code: 0, stderr: '' };

/** A folder `logs` with a live file, both with this owner and group. */
function site(context, [uid, gid], folderMode, fileMode, options = {}) {
  const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize(1), ...options }), 'logs/app.log': '' });
  needsRoot(context, folder);
  for (const [name, mode] of Object.entries({ logs: folderMode, 'logs/app.log': fileMode })) {
    fs.chownSync(folder.path(name), uid, gid);
    fs.chmodSync(folder.path(name), mode);
  }
  return [folder, folder.path('logs')];
}

const factsOf = (file) => (({ uid, gid, mode }) => [uid, gid, mode & 0o777])(fs.statSync(file));

test('two users of one group take turns, with a strict umask, no setgid and archives in subfolders', async (context) => {
  const [folder, dir] = site(context, [0, STAFF], 0o770, 0o660, { pattern: 'old/%d{yyyy}/%i.gz' });
  const as = (user, script) => run(folder, `${become(user, STAFF)} process.umask(0o077); ${script}`);
  await as(ANN, logging('ab') + KILLED);
  expect(await as(BOB, logging('cd') + ENDING)).toMatchObject(CLEAN);
  expect(await as(ANN, logging('e') + ENDING)).toMatchObject(CLEAN);
  expect([allLines(dir), leftovers(dir)]).toEqual([[...'abcde'], []]);
  for (const name of Object.keys(tree(dir))) expect(factsOf(`${dir}/${name}`).slice(1)).toEqual([STAFF, 0o660]);
});

test("what root rolls and leaves half done is the user's to finish", async (context) => {
  const [folder, dir] = site(context, [ANN, ANN], 0o700, 0o600, { pattern: 'old/%i.gz' });
  await run(folder, logging('ab') + KILLED);
  expect(await run(folder, become(ANN) + logging('c') + ENDING)).toMatchObject(CLEAN);
  expect([tree(dir), leftovers(dir)]).toEqual([{ 'old/1.gz': 'a\n', 'old/2.gz': 'b\n', 'app.log': 'c\n' }, []]);
});

test('a server that starts as root goes on rolling after setuid', async (context) => {
  const [folder, dir] = site(context, [ANN, ANN], 0o755, 0o640);
  expect(await run(folder, logging('ab') + become(ANN) + logging('cd') + ENDING)).toMatchObject(CLEAN);
  expect([allLines(dir), leftovers(dir), factsOf(`${dir}/app-1.log.gz`)]).toEqual([[...'abcd'], [], [ANN, ANN, 0o640]]);
});

test('and so does one that had to make the log folder', async (context) => {
  const [folder, dir] = site(context, [ANN, ANN], 0o755, 0o644);
  folder.write('log4j2.xml', rolling('logs/new', { policy: bySize(1) }));
  expect(await run(folder, logging('a') + become(ANN) + logging('bc') + ENDING)).toMatchObject(CLEAN);
  expect([allLines(`${dir}/new`), leftovers(dir)]).toEqual([[...'abc'], []]);
});

test("with direct writing, the file that root begins on a new day is the user's", async (context) => {
  const options = {
    pattern: 'app-%d.log',
    policy: '<TimeBasedTriggeringPolicy/>',
    strategy: '<DirectWriteRolloverStrategy/>',
  };
  const [folder, dir] = site(context, [ANN, ANN], 0o755, 0o640, options);
  fs.renameSync(`${dir}/app.log`, `${dir}/app-2001-01-01.log`);
  await run(folder, logging('a'));
  expect(await run(folder, become(ANN) + logging('b'))).toMatchObject(CLEAN);
  expect(allLines(dir)).toEqual([...'ab']);
});

test("a state folder that is root's alone is moved aside, and its jobs are done", async (context) => {
  const [folder, dir] = site(context, [ANN, ANN], 0o755, 0o644);
  await run(folder, logging('ab') + KILLED);
  fs.chownSync(`${dir}/.app.log.millrace`, 0, 0);
  expect(await run(folder, become(ANN) + logging('c') + ENDING)).toMatchObject(CLEAN);
  expect(tree(dir)).toEqual({ 'app-1.log.gz': 'a\n', 'app-2.log.gz': 'b\n', 'app.log': 'c\n' });
});

test('a user who may write the file but not the folder is told, and loses no line or archive', async (context) => {
  const [folder, dir] = site(context, [0, 0], 0o755, 0o666, { strategy: '<DefaultRolloverStrategy max="1"/>' });
  await run(folder, logging('ab') + ENDING);
  const { stderr } = await run(folder, become(ANN) + logging('cd') + ENDING);
  expect([tree(dir), leftovers(dir)]).toEqual([{ 'app-1.log.gz': 'a\n', 'app.log': 'b\nc\nd\n' }, []]);
  expect(stderr).toMatch(/Cannot roll.*EACCES/);
});

test('an archive folder that is closed to the user costs no archive', async (context) => {
  const options = { pattern: 'old/%i.log', strategy: '<DefaultRolloverStrategy max="1"/>' };
  const [folder, dir] = site(context, [ANN, ANN], 0o755, 0o644, options);
  folder.write('logs/old/1.log', 'a\n');
  const { stderr } = await run(folder, become(ANN) + logging('bc') + ENDING);
  expect([tree(dir), leftovers(dir)]).toEqual([{ 'old/1.log': 'a\n', 'app.log': 'b\nc\n' }, []]);
  expect(stderr).toMatch(/^millrace ERROR Cannot roll.*EACCES.*\n$/);
});

test("in a folder like /tmp, another user's hold counts and their job does not", async (context) => {
  const [folder, dir] = site(context, [ANN, ANN], 0o1777, 0o666);
  const paused = start(
    folder,
    `${become(BOB)} LogManager.getContext(); fs.writeSync(1, 'in'); process.kill(process.pid, 'SIGSTOP');`,
  );
  await paused.says('in');
  const job = folder.write('logs/.app.log.millrace/job.1.1_1.-', '{');
  fs.chownSync(job, BOB, BOB);
  expect(await run(folder, become(ANN) + logging('abc') + ENDING)).toMatchObject(CLEAN);
  expect([tree(dir), fs.existsSync(job)]).toEqual([
    { 'app-1.log': 'a\n', 'app-2.log.gz': 'b\n', 'app.log': 'c\n' },
    true,
  ]);
});
