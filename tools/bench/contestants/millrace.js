import fs from 'node:fs';
import {
  attach,
  Configurator,
  configure,
  fromObject,
  getLogger,
  LogManager,
  ThreadContext,
} from '../../../dist/esm/index.js';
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

const PATTERN = '%d [%t] %-5level %logger - %msg%n';
const LAYOUTS = {
  text: { PatternLayout: { pattern: PATTERN } },
  json: { JsonTemplateLayout: { eventTemplateUri: 'classpath:PinoLayout.json' } },
};

const rolling = (file, size) => ({
  filePattern: `${file}.%i.gz`,
  SizeBasedTriggeringPolicy: { size },
  DefaultRolloverStrategy: { fileIndex: 'nomax' },
});

/** The calls of pino's and winston's own contestants, through our bridges. */
const BRIDGED = {
  async pinoDestination({ pinoDestination }) {
    const { default: pino } = await import('pino');
    const bound = pino({ name: NAME }, pinoDestination()).child(BOUND);
    return { json: (i) => bound.info(fields(i), 'order placed') };
  },
  winstonLogger({ winstonLogger }) {
    const bound = winstonLogger(NAME).child(BOUND);
    return { json: (i) => bound.info('order placed', fields(i)) };
  },
};

export async function open({ format, output, file, port, setUp, rollSize, redacts, isHeld, hasOutage, kind }) {
  if (output === 'stdout') return (configure({ console: 'json' }), { close() {} });
  const common = { name: 'out', ...LAYOUTS[format] };
  const batched = { ...common, fileName: file, immediateFlush: setUp === 'AsyncRoot' };
  const appenders = {
    batched: rollSize ? { RollingFile: { ...batched, ...rolling(file, rollSize) } } : { File: batched },
    each: { File: { ...common, fileName: file } },
    writable: {},
    tcp: { Socket: { ...common, host: '127.0.0.1', port, maxBuffered: '1 GB' } },
    spool: { Http: { ...common, url: `http://127.0.0.1:${port}`, batchSize: 5000, spoolDirectory: `${file}.spool` } },
  }[output];
  if (isHeld) appenders.FingersCrossed = { name: 'held', passLevel: 'warn', AppenderRef: { ref: 'out' } };
  const root = { level: 'info', AppenderRef: output === 'writable' ? undefined : { ref: isHeld ? 'held' : 'out' } };
  const loggers = setUp === 'AsyncRoot' ? { AsyncRoot: root } : { root };
  const policy = redacts && { RedactRewritePolicy: { keys: redacts.map((path) => path.split('.').at(-1)).join() } };
  Configurator.initialize(
    fromObject({
      configuration: { shutdownTimeout: 60_000, status: hasOutage ? 'off' : 'warn', ...policy, appenders, loggers },
    }),
  );
  const stream = output === 'writable' ? fs.createWriteStream(file, { flags: 'a' }) : undefined;
  if (stream) attach(stream, { pattern: PATTERN, maxBuffered: '1 GB' });

  const log = getLogger(NAME);
  const bound = log.child(BOUND);
  const many = NAMES.map((name) => getLogger(name));
  let ofRequest;
  return {
    around: setUp === 'ThreadContext' ? (work) => ThreadContext.run({ requestId: 'r-1' }, work) : undefined,
    text: (i) => log.info('order {} by {}', i, USER),
    json: (i) => bound.info(fields(i), 'order placed'),
    request(i) {
      if (i % 10 === 0) ofRequest = bound.child({ requestId: `r-${i}` });
      ofRequest.info(fields(i), 'order placed');
    },
    disabled: (i) => log.debug('order {} by {}', i, USER),
    child: (i) => log.child({ requestId: i }).info('request received'),
    error: () => log.error('charge failed', ERROR),
    nested: (i) => log.info(nested(i), 'order placed'),
    payment: (i) => bound.info(payment(i), 'order placed'),
    context: (i) =>
      ThreadContext.run({ requestId: `r-${i}`, tenant: 'acme' }, () => {
        log.info('request received');
        log.info(fields(i), 'order placed');
        log.info('request done');
      }),
    argument: (i) => log.info('order {}', small(i)),
    err: (i) => log.error({ err: ERROR, id: i }, 'charge failed'),
    body: () => log.info({ body: BODY }, 'request received'),
    abroad: (i) => log.info(abroad(i), ABROAD),
    mix: kind && callsOf(kind, log, { number: '{}', text: '{}', object: '{}' }),
    mixed: (i) => many[i % 50][LEVELS[i % 3]]('order {} by {}', i, USER),
    ...(await BRIDGED[setUp]?.(await import('../../../dist/esm/bridges.js'))),
    async close() {
      if (hasOutage) await fetch(`http://127.0.0.1:${port}/mend`);
      await LogManager.shutdown();
      if (stream) await ended(stream);
    },
  };
}
