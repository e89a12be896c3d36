import fs from 'node:fs';
import net from 'node:net';
import pino from 'pino';
import { callsOf } from '../mix.js';
import {
  ABROAD,
  abroad,
  BODY,
  BOUND,
  ended,
  ERROR,
  fields,
  LEVELS,
  NAME,
  NAMES,
  nested,
  payment,
  small,
  USER,
} from '../work.js';

export function open({ format, output, file, port, setUp, redacts, kind }) {
  if (output === 'stdout') return { log: pino(), close() {} };
  const destinations = {
    'minLength 4096': () => pino.destination({ dest: file, minLength: 4096, sync: true }),
    'minLength 4096, async': () => pino.destination({ dest: file, minLength: 4096, sync: false }),
    'file stream': () => fs.createWriteStream(file, { flags: 'a' }),
    each: () => pino.destination({ dest: file, sync: true }),
    writable: () => fs.createWriteStream(file, { flags: 'a' }),
    tcp: () => net.connect(port, '127.0.0.1').resume(),
  };
  const stream = destinations[setUp ?? output]();
  // Against a text line, pino is spared the pid and the host name, which that line lacks.
  const base = format === 'text' && { base: {} };
  const redact = redacts && { redact: { paths: redacts, censor: '[REDACTED]' } };
  const log = pino({ name: NAME, ...base, ...redact }, stream);
  const bound = log.child(BOUND);
  const root = pino({ base: null }, stream);
  const many = NAMES.map((name) => root.child({ name }));
  return {
    log,
    text: (i) => log.info('order %d by %s', i, USER),
    json: (i) => bound.info(fields(i), 'order placed'),
    disabled: (i) => log.debug('order %d by %s', i, USER),
    child: (i) => log.child({ requestId: i }).info('request received'),
    error: () => log.error(ERROR, 'charge failed'),
    nested: (i) => log.info(nested(i), 'order placed'),
    payment: (i) => bound.info(payment(i), 'order placed'),
    context(i) {
      const child = log.child({ requestId: `r-${i}`, tenant: 'acme' });
      child.info('request received');
      child.info(fields(i), 'order placed');
      child.info('request done');
    },
    argument: (i) => log.info('order %o', small(i)),
    err: (i) => log.error({ err: ERROR, id: i }, 'charge failed'),
    body: () => log.info({ body: BODY }, 'request received'),
    abroad: (i) => log.info(abroad(i), ABROAD),
    mix: kind && callsOf(kind, log, { number: '%d', text: '%s', object: '%o' }),
    mixed: (i) => many[i % 50][LEVELS[i % 3]]('order %d by %s', i, USER),
    caughtUp: () => stream instanceof fs.WriteStream && new Promise((done) => stream.write('', done)),
    close: () => ended(stream),
  };
}
