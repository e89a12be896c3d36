import { getStreamFileSink } from '@logtape/file';
import { configure, dispose, getJsonLinesFormatter, getLogger, getTextFormatter } from '@logtape/logtape';
import { BOUND, fields, NAME, USER } from '../work.js';

export async function open({ format, file }) {
  const formatter = format === 'text' ? getTextFormatter() : getJsonLinesFormatter();
  await configure({
    sinks: { out: getStreamFileSink(file, { formatter }) },
    loggers: [
      { category: [], lowestLevel: 'info', sinks: ['out'] },
      { category: ['logtape', 'meta'], lowestLevel: 'error' },
    ],
  });
  const log = getLogger(NAME.split('.'));
  const bound = log.with(BOUND);
  return {
    text: (i) => log.info`order ${i} by ${USER}`,
    json: (i) => bound.info('order placed', fields(i)),
    disabled: (i) => log.debug`order ${i} by ${USER}`,
    close: dispose,
  };
}
