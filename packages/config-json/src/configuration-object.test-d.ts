import { Level } from '@millrace/core';
import { definePlugin } from '@millrace/core/spi';
import { expectTypeOf, test } from 'vitest';
import { fromObject, type ConfigurationObject } from './index.js';

const check = (value: ConfigurationObject): ConfigurationObject => value;

export const Pager = definePlugin({
  name: 'Pager',
  kind: 'appender',
  description: '',
  attributes: { name: { type: 'name', description: '' }, retries: { type: 'integer', description: '' } },
  create: () => undefined,
});

declare module '@millrace/core' {
  interface KnownPlugins {
    Pager: typeof Pager;
  }
}

test('a whole configuration fits, with or without its wrapper, and fromObject still takes any object', () => {
  const configuration = {
    monitorInterval: '${env:INTERVAL}',
    RedactRewritePolicy: { keys: ['password'] },
    properties: { property: [{ name: 'dir', value: 'logs' }] },
    appenders: {
      Console: { name: 'console', target: 'SYSTEM_ERR', PrettyLayout: {}, ThrottleFilter: { max: 1, per: '1s' } },
      RollingFile: {
        name: 'file',
        filePattern: 'logs/%i.gz',
        Policies: { CronTriggeringPolicy: { evaluateOnStartup: true }, SizeBasedTriggeringPolicy: { size: '10 MB' } },
        DefaultRolloverStrategy: { fileIndex: 'nomax', Delete: { basePath: 'logs', IfLastModified: { age: '7d' } } },
      },
      SystemPropertyArbiter: { propertyName: 'paging', Pager: { name: 'pager', retries: 3, PatternLayout: {} } },
    },
    loggers: {
      Logger: [{ name: 'db', level: Level.WARN, additivity: false }],
      root: { level: process.env.LOG_LEVEL, AppenderRef: [{ ref: 'console' }, { ref: 'file' }] },
    },
  } satisfies ConfigurationObject;
  check({ configuration });
  check({ $schema: '', Configuration: configuration });
  expectTypeOf(fromObject).parameter(0).toEqualTypeOf<object>();
});

test('a mistake is a compile error', () => {
  // @ts-expect-error: a misspelt section
  check({ apenders: {} });
  // @ts-expect-error: a list in the place of a section
  check({ appenders: [{ type: 'Console', name: 'a' }] });
  // @ts-expect-error: a misspelt element
  check({ appenders: { Consol: { name: 'a' } } });
  // @ts-expect-error: a misspelt attribute
  check({ appenders: { File: { name: 'a', fileName: 'a', apend: true } } });
  // @ts-expect-error: a required attribute is missing
  check({ appenders: { RollingFile: { name: 'a' } } });
  // @ts-expect-error: the wrong type
  check({ loggers: { Logger: [{ name: 'a', additivity: 'no' }] } });
  // @ts-expect-error: not one of the choices
  check({ configuration: { appenders: { Console: { name: 'a', target: 'STDOUT' } } } });
  // @ts-expect-error: an element in the wrong place
  check({ appenders: { File: { name: 'a', fileName: 'a', SizeBasedTriggeringPolicy: {} } } });
  // @ts-expect-error: a misspelt attribute of a plugin of the application's
  check({ appenders: { Pager: { name: 'a', retrys: 3 } } });
});
