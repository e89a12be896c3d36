import { Configurator, ThreadContext, type LogEvent } from '@millrace/core';
import { expect, test } from 'vitest';
import { configure, recorder, xml } from './logging.js';

/** A database with a hook on it. `insert` adds a row to a table whose one column is unique. */
export interface Hooked {
  insert(value: string): unknown;
  unhook?: () => void;
}

/** What a library cannot tell its hook. */
type Lack = 'failures' | 'duration' | 'rows';

/** Starts logging, and gives the events with their text as a layout that shows everything writes it. */
export function watchEvents(): { events: LogEvent[]; lines: string[] } {
  const kept = recorder('Kept', '%X %m%n');
  configure(xml('<Null name="A"/>')).context.getConfiguration().getRootLogger().addAppender(kept);
  return kept;
}

let serial = 0;

/** The promises that every hook keeps. `open` makes a hooked database, and sees to closing it. */
export function testHook(name: string, open: (options?: object) => Promise<Hooked>, lacks: readonly Lack[] = []): void {
  async function start(
    options?: object,
  ): Promise<Hooked & ReturnType<typeof watchEvents> & { secret: string; inserts(): LogEvent[] }> {
    const kept = watchEvents();
    const inserts = (): LogEvent[] => kept.events.filter(({ message }) => /^insert/i.test(message));
    return { ...(await open(options)), ...kept, secret: `hunter2'"\\\n${++serial}`, inserts };
  }

  test('a statement is one DEBUG line with the marker SQL, and without its values', async () => {
    const { insert, inserts, lines, secret } = await start();
    await insert(secret);
    const fields = {
      ...(!lacks.includes('duration') && { durationMs: expect.any(Number) }),
      ...(!lacks.includes('rows') && { rows: 1 }),
    };
    expect(inserts()).toMatchObject([
      { loggerName: `db.${name}`, level: { name: 'DEBUG' }, marker: { name: 'SQL' }, fields },
    ]);
    expect([inserts()[0]!.message.includes('\n'), lines.join().includes('hunter2')]).toEqual([false, false]);
  });

  test('values are shown with parameters: true', async () => {
    const { insert, lines, secret } = await start({ parameters: true });
    await insert(secret);
    expect(lines.join()).toContain('hunter2');
  });

  test('statements that wait for a connection keep the context of their request', async () => {
    const { insert, inserts, secret } = await start({ parameters: true });
    const requests = ['a', 'b', 'c', 'd'];
    await Promise.all(
      requests.map((request) => ThreadContext.run({ request }, async () => insert(`for-${request}-${secret}`))),
    );
    const pairs = inserts().map(
      ({ context, fields, message }) =>
        `${String(context.request)} ${/for-(\w)/.exec(message + JSON.stringify(fields))![1]}`,
    );
    expect(pairs.sort()).toEqual(requests.map((request) => `${request} ${request}`));
  });

  test('nothing is logged when the logger is off, or the hook removed', async () => {
    const { insert, inserts, secret, unhook } = await start();
    Configurator.setLevel('db', 'off');
    await insert(secret);
    if (unhook) Configurator.setLevel('db', 'all');
    unhook?.();
    await insert(`${secret}!`);
    expect(inserts()).toEqual([]);
  });

  if (lacks.includes('failures')) return;

  test('a failure is one ERROR without values, and reaches the caller', async () => {
    const { insert, inserts, lines, secret } = await start();
    await insert(secret);
    const thrown = await (async () => insert(secret))().then(
      () => undefined,
      (error: unknown) => error,
    );
    expect(inserts()).toMatchObject([
      {},
      {
        level: { name: 'ERROR' },
        error: { message: expect.stringMatching(/unique|duplicate/i), code: expect.any(String) },
      },
    ]);
    expect([thrown instanceof Error, thrown === inserts()[1]!.error, lines.join().includes('hunter2')]).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('a slow statement is a WARN', async () => {
    const { insert, inserts, secret } = await start({ slowMs: 0 });
    await insert(secret);
    expect(inserts()).toMatchObject([{ level: { name: 'WARN' } }]);
  });
}
