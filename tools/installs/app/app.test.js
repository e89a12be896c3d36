/* global expect, test */
// eslint-disable-next-line @typescript-eslint/no-require-imports
const { getLogger, LogManager } = require('millrace');

test('logs', async () => {
  for (let i = 0; i < 100; i++) getLogger('app').info('line {}', i);
  expect(LogManager.getContext().getConfiguration().getAppender('file')).toBeDefined();
  await LogManager.shutdown();
});
