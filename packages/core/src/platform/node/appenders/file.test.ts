import fs from 'node:fs';
import { LogManager } from '@millrace/core';
import { configure, eventually, lines, numbered, scratch, takeStatus, xml } from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';

function open(attributes = '', children = '', files = {}) {
  const folder = scratch(files);
  const text = xml(`<File name="A" fileName="${folder.path('logs/app.log')}" ${attributes}>${children}</File>`);
  return { ...configure(text), folder, file: folder.path('logs/app.log'), read: () => folder.read('logs/app.log') };
}

/** Puts `write` in the place of the system call, for log files alone. */
function interceptWrites(write) {
  const real = fs.writeSync;
  return vi.spyOn(fs, 'writeSync').mockImplementation((fd, data, ...rest) => {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data.subarray(rest[0], rest[0] + rest[1]);
    return write((length = bytes.length) => real(fd, bytes, 0, Math.min(length, bytes.length)));
  });
}

const failure = (code) => Object.assign(new Error(code), { code });

test('a line is in the file when the call returns', () => {
  const { log, read } = open();
  log.info('one');
  expect(read()).toBe('one\n');
});

test('batched lines are written before the event loop waits, by flush, and when the buffer fills', async () => {
  const { log, read } = open('immediateFlush="false" bufferSize="100"');
  log.info('one');
  expect(read()).toBe('');
  await new Promise(setImmediate);
  expect(read()).toBe('one\n');
  log.info('two');
  await LogManager.flush();
  expect(read()).toBe('one\ntwo\n');
  log.info('x'.repeat(100));
  expect(lines(read())).toHaveLength(3);
});

test('append, createOnDemand, permissions, header and footer do what they say', async () => {
  const attributes = 'append="false" createOnDemand="true" filePermissions="rw-r-----"';
  const { log, read, file } = open(attributes, '<PatternLayout header="top%n" footer="end%n"/>', {
    'logs/app.log': 'old\n',
  });
  expect(read()).toBe('old\n');
  log.info('new');
  await LogManager.shutdown();
  expect([read(), fs.statSync(file).mode & 0o777]).toEqual(['top\nnew\nend\n', 0o640]);
});

test.each([
  ['ISO-8859-1', 'e93f'],
  ['windows-1252', 'e980'],
  ['UTF-16LE', 'e900ac20'],
])('writes %s', (charset, hex) => {
  const { log, file } = open('', `<PatternLayout pattern="%m" charset="${charset}"/>`);
  log.info('é€');
  expect(fs.readFileSync(file, 'hex')).toBe(hex);
});

test.each([
  ['deleted', (file) => fs.rmSync(file)],
  ['renamed', (file) => fs.renameSync(file, `${file}.1`)],
  ['truncated', (file) => fs.truncateSync(file)],
])('within a second of the file being %s, new lines are at its path', (_, change) => {
  const { log, read, file } = open();
  log.info('before');
  change(file);
  vi.setSystemTime(Date.now() + 999);
  log.info('after');
  expect(read()).toBe('after\n');
});

describe('I/O errors', () => {
  test('short writes and EAGAIN lose and split no byte', () => {
    const { log, read } = open();
    let calls = 0;
    interceptWrites((write) => {
      if (++calls % 5 === 0) throw failure('EAGAIN');
      return write(1 + (calls % 7));
    });
    const messages = numbered(50, '日本語 🙂 ');
    for (const message of messages) log.info(message);
    expect(lines(read())).toEqual(messages);
  });

  test('lines wait while the disk is full, and arrive in order after', () => {
    const { log, read } = open();
    const spy = interceptWrites(() => {
      throw failure('ENOSPC');
    });
    log.info('one');
    log.info('two');
    spy.mockRestore();
    log.info('three');
    expect(read()).toBe('one\ntwo\nthree\n');
    expect(takeStatus()).toEqual([expect.stringMatching(/Cannot write to .*app.log: ENOSPC/)]);
  });

  test('past 8 MiB of waiting lines, the loss is counted exactly', () => {
    const { log, read } = open();
    const spy = interceptWrites(() => {
      throw failure('ENOSPC');
    });
    for (let i = 0; i < 1000; i++) log.info('x'.repeat(10_000));
    spy.mockRestore();
    log.info('last');
    const dropped = Number(/Dropped (\d+) lines/.exec(takeStatus().join())[1]);
    expect([dropped > 0, lines(read()).length + dropped]).toEqual([true, 1001]);
  });

  test('a file that cannot be opened gets its lines once it can', async () => {
    const { log, read, folder } = open('', '', { logs: 'a file in the place of the folder' });
    log.info('early');
    expect(takeStatus()).toEqual([expect.stringContaining('Cannot open')]);
    fs.rmSync(folder.path('logs'));
    await LogManager.flush();
    await eventually(() => expect(read()).toBe('early\n'));
  });
});
