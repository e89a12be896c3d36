// The symptoms and remedies of docs/troubleshooting.md that a small program can show.
import { run, scratch } from '@millrace/test-support';
import { expect, test } from 'vitest';

const OUT = '<AppenderRef ref="out"/>';
const ROOT = `<Root level="info">${OUT}</Root>`;

function file(loggers, pattern = '%m') {
  const out = `<Console name="out"><PatternLayout pattern="${pattern}%n"/></Console>`;
  return `<Configuration><Appenders>${out}</Appenders><Loggers>${loggers}</Loggers></Configuration>`;
}

const db = (attributes, inside = '') => `<Logger name="db" ${attributes}>${inside}</Logger>`;
const INFO = `getLogger('db').info('m');`;
const DEBUG = `getLogger('db').debug('m');`;
const FIELD = `getLogger().info({ a: 1 }, 'm');`;
const RELOADED = `Configurator.reconfigure(); ${DEBUG}`;
const SET = `Configurator.setLevel('db', 'debug');`;

test.each([
  ['no Root', [file(''), INFO, ''], [file(ROOT), INFO, 'm']],
  ['a Root without a reference', [file('<Root level="info"/>'), INFO, ''], [file(ROOT), INFO, 'm']],
  [
    'a nearer level',
    [file(db('level="info"') + ROOT.replace('info', 'debug')), DEBUG, ''],
    [file(db('level="debug"') + ROOT), DEBUG, 'm'],
  ],
  [
    'no additivity',
    [file(db('additivity="false"') + ROOT), INFO, ''],
    [file(db('additivity="false"', OUT) + ROOT), INFO, 'm'],
  ],
  ['two references', [file(db('', OUT) + ROOT), INFO, 'm\nm'], [file(db('') + ROOT), INFO, 'm']],
  ['fields that are not printed', [file(ROOT), FIELD, 'm'], [file(ROOT, '%m %fields'), FIELD, 'm a=1']],
  [
    'a placeholder of printf',
    [file(ROOT), `getLogger().info('a %d', 1)`, 'a %d 1'],
    [file(ROOT), `getLogger().info('a {}', 1)`, 'a 1'],
  ],
  [
    'a lookup with no value',
    [file(ROOT, '${env:NONE}'), INFO, '${env:NONE}'],
    [file(ROOT, '${env:NONE:-x}'), INFO, 'x'],
  ],
  [
    'an early shutdown',
    [file(ROOT), `const log = getLogger(); log.trace(''); await LogManager.shutdown(); log.info('m');`, ''],
    [file(ROOT), `await LogManager.flush(); ${INFO}`, 'm'],
  ],
  [
    'a level that a reload undoes',
    [file(ROOT), SET + RELOADED, ''],
    [file(ROOT), `LogManager.getContext().customize(() => { ${SET} }); ${RELOADED}`, 'm'],
  ],
])('%s has the symptom, and the remedy ends it', async (_, ...cases) => {
  for (const [text, code, shown] of cases)
    expect((await run(scratch({ 'log4j2.xml': text }), code)).stdout.trim()).toBe(shown);
});
