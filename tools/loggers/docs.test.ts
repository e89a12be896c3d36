import { PAGE_WITH_LOGGERS, run, testSamples } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { LIBRARIES, project } from './app.js';

testSamples([PAGE_WITH_LOGGERS], { libraries: LIBRARIES });

test("pinoLogger fits pino's BaseLogger, and a module can export a replacement with its declarations", async () => {
  const folder = project({
    'logger.mts': `import type { BaseLogger } from 'pino';
      import { pinoLogger, winstonLogger } from 'millrace/bridges';
      export const [log, logger] = [pinoLogger('shop', { customLevels: { http: 25 } }), winstonLogger('shop')];
      export const base: BaseLogger = log.child({});
      log.child({}).http('m');
      logger.child({}).silly('m').isSillyEnabled();
      // @ts-expect-error There is no such level.
      winstonLogger('shop', { levels: { bad: 0 } }).silly('m');`,
  });
  const root = `${import.meta.dirname}/../../node_modules`;
  const args = [
    ...'--strict --skipLibCheck --declaration --module nodenext --types node --typeRoots'.split(' '),
    `${root}/@types`,
    'logger.mts',
  ];
  expect(await run(folder, `${root}/typescript/lib/tsc.js`, { args })).toMatchObject({ code: 0, stdout: '' });
});
