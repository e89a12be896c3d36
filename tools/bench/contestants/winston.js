import fs from 'node:fs';
import winston from 'winston';
import { BOUND, ended, fields, NAME, USER } from '../work.js';

export function open({ format, file }) {
  const { combine, json, printf, timestamp } = winston.format;
  const line = printf((info) => `${info.timestamp} [main] ${info.level} ${NAME} - ${info.message}`);
  const stream = fs.createWriteStream(file, { flags: 'a' });
  const transport = new winston.transports.Stream({ stream });
  const log = winston.createLogger({
    format: combine(timestamp(), format === 'text' ? line : json()),
    transports: [transport],
  });
  const bound = log.child(BOUND);
  return {
    text: (i) => log.info(`order ${i} by ${USER}`),
    json: (i) => bound.info('order placed', fields(i)),
    disabled: (i) => log.debug(`order ${i} by ${USER}`),
    close: () => new Promise((resolve) => log.once('finish', resolve).end()).then(() => ended(stream)),
  };
}
