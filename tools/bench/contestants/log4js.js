import log4js from 'log4js';
import { BOUND, fields, NAME, USER } from '../work.js';

export function open({ format, output, file }) {
  // It has no JSON layout of its own.
  log4js.addLayout(
    'json',
    () =>
      ({ startTime, level, categoryName, context, data }) =>
        JSON.stringify({
          level: level.level,
          time: startTime.getTime(),
          name: categoryName,
          ...context,
          ...data[0],
          msg: data[1],
        }),
  );
  const layout = format === 'text' ? { type: 'pattern', pattern: '%d [main] %-5p %c - %m' } : { type: 'json' };
  log4js.configure({
    appenders: { out: { type: output === 'each' ? 'fileSync' : 'file', filename: file, layout } },
    categories: { default: { appenders: ['out'], level: 'info' } },
  });
  const log = log4js.getLogger(NAME);
  for (const [key, value] of Object.entries(BOUND)) log.addContext(key, value);
  return {
    text: (i) => log.info('order %d by %s', i, USER),
    json: (i) => log.info(fields(i), 'order placed'),
    disabled: (i) => log.debug('order %d by %s', i, USER),
    close: () => new Promise(log4js.shutdown),
  };
}
