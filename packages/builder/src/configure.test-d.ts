import { Level } from '@millrace/core';
import { expectTypeOf, test } from 'vitest';
import { configure, newConfigurationBuilder, type ConfigurationBuilder, type ConfigureOptions } from './index.js';

declare const text: string;
declare const isProduction: boolean;

test('the usual set-up compiles, with values that are known only at run time too', () => {
  configure();
  configure({
    level: 'silent',
    file: process.env.FILE && { path: text, maxSize: process.env.MAX ?? '1MB', keep: process.env.KEEP },
  });
  configure({
    level: process.env.LOG_LEVEL,
    levels: { db: 'warn', http: 'DEBUG', jobs: Level.TRACE, cache: process.env.CACHE_LEVEL },
    redact: ['password'],
    serializers: { user: (user: { id: number }) => ({ id: user.id }) },
    console: isProduction ? 'json' : 'pretty',
    file: isProduction && { path: 'logs/app.log', roll: 'daily', maxSize: '100MB', keep: '14d' },
  });
  configure({ level: isProduction ? 'info' : 'debug', file: { path: text, roll: text, keep: 7 } });
  configure({
    level: process.env.LOG_LEVEL ?? 'info',
    levels: {} as Record<string, string>,
    file: { path: text, roll: '0 3 * * *' },
  });
  const options: ConfigureOptions = { level: text, levels: { db: text }, file: { path: text, roll: text } };
  configure(options);
  expectTypeOf(newConfigurationBuilder(options)).toEqualTypeOf<ConfigurationBuilder>();
  expectTypeOf([1].map(newConfigurationBuilder)).toEqualTypeOf<ConfigurationBuilder[]>();
});

test('a misspelt word is a compile error', () => {
  // @ts-expect-error: an option
  configure({ levl: 'info' });
  // @ts-expect-error: a level
  configure({ level: 'inof' });
  // @ts-expect-error: the level of a logger
  configure({ levels: { db: 'wran', http: 'warn' } });
  // @ts-expect-error: a look
  configure({ console: 'plain' });
  // @ts-expect-error: an option of the file
  configure({ file: { path: 'a', maxsize: 1 } });
  // @ts-expect-error: a roll
  newConfigurationBuilder({ file: { path: 'a', roll: 'dayly' } });
  // @ts-expect-error: a size
  configure({ file: { path: 'a', maxSize: 'big' } });
  // @ts-expect-error: an age
  configure({ file: { path: 'a', roll: 'daily', keep: 'a week' } });
  // @ts-expect-error: no path
  configure({ file: { roll: 'daily' } });
});
