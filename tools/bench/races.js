const millrace = { contestant: 'millrace' };
const pino = { contestant: 'pino' };
const batchingPinos = ['minLength 4096', 'minLength 4096, async', 'file stream'].map((setUp) => ({ ...pino, setUp }));
const floor = { contestant: 'floor' };
/** The slow ones get fewer events, since only the rate counts. */
const slow = (contestant, share = 0.025) => ({ contestant, share });
const others = [slow('logtape'), slow('winston'), slow('log4js', 0.005)];

const race = (id, title, call, format, output, count, entries) => ({ id, title, call, format, output, count, entries });

/** Most applications log less than once a millisecond, where a cache of the time never pays. */
const sparse = (dense) => ({ ...dense, isSparse: true });

const json = (id, title, call, count, more) => ({
  ...race(id, title, call, 'json', 'batched', count, [millrace, ...batchingPinos]),
  ...more,
});

/** Races against the other loggers. Where pino has several set-ups, its best counts. */
export const RACES = [
  race('text', 'Text, batched', 'text', 'text', 'batched', 3e6, [millrace, ...batchingPinos, ...others, floor]),
  race('json', 'JSON, batched', 'json', 'json', 'batched', 2e6, [millrace, ...batchingPinos, ...others, floor]),
  race('text-each', 'Text, a write for each event', 'text', 'text', 'each', 4e5, [
    millrace,
    pino,
    slow('log4js'),
    floor,
  ]),
  race('json-each', 'JSON, a write for each event', 'json', 'json', 'each', 4e5, [
    millrace,
    pino,
    slow('log4js'),
    floor,
  ]),
  race('mixed', 'Text, 50 loggers and 3 levels in turn', 'mixed', 'text', 'batched', 2e6, [millrace, ...batchingPinos]),
  sparse(
    race('text-sparse', 'Text, each event in a new millisecond', 'text', 'text', 'batched', 1e6, [
      millrace,
      ...batchingPinos,
    ]),
  ),
  sparse(
    race('json-sparse', 'JSON, each event in a new millisecond', 'json', 'json', 'batched', 1e6, [
      millrace,
      ...batchingPinos,
    ]),
  ),
  race('disabled', 'A disabled call', 'disabled', 'text', 'each', 2e8, [
    millrace,
    pino,
    slow('logtape', 0.02),
    slow('winston', 0.001),
    slow('log4js', 0.02),
    floor,
  ]),
  race('writable', 'Text, to an attached Writable', 'text', 'text', 'writable', 3e6, [millrace, pino]),
  race('tcp', 'JSON, to a TCP socket', 'json', 'json', 'tcp', 2e5, [millrace, pino]),
  json('context', 'A request id and tenant in the context, and three lines', 'context', 7e5, { linesEach: 3 }),
  json('child', 'child() and one event', 'child', 5e5),
  json('argument', 'A small object as an argument', 'argument', 1e6),
  json('error', 'An Error with a cause', 'error', 2e5),
  json('err', '`{ err, id }`', 'err', 2e5),
  json('nested', 'A nested object', 'nested', 5e5),
  json('body', 'A parsed body of 1.3 KB as a field', 'body', 1e5),
  json('abroad', 'Chinese, Russian and accented strings', 'abroad', 1e6),
  json('redact', 'Redaction, two nested secrets', 'payment', 5e5, { redacts: ['user.password', 'payment.card'] }),
  json('redact-none', 'Redaction, nothing to hide', 'json', 1e6, { redacts: ['token', 'user.password'] }),
];

/** Millrace against itself: the first entry is the plain File appender. */
export const FEATURES = race('features', 'Features', 'text', 'text', 'batched', 1e7, [
  millrace,
  { ...millrace, label: 'Inside `ThreadContext.run`', setUp: 'ThreadContext' },
  { ...millrace, label: 'Batched by `AsyncRoot`', setUp: 'AsyncRoot' },
]);

/** File, and a RollingFile that rolls often and compresses. */
export const FILE_AND_ROLLING = [millrace, { ...millrace, rollSize: '10 MB' }];

const request = { ...millrace, call: 'request' };

/** Holding an event of a request that never fails, against writing it in both ways. */
export const HOLDING = race('holding', 'FingersCrossed', 'request', 'json', 'each', 1e6, [
  { ...request, label: 'Held by FingersCrossed', isHeld: true },
  { ...request, label: 'written to a File' },
  { ...request, label: 'written to a File that batches', output: 'batched' },
]);

const calling = { ...millrace, measure: 'calls' };

/** The log calls of a spooled Http appender, against those of a File that also writes each line at once. */
export const SPOOL = race('spool', 'The spool', 'json', 'json', 'each', 4e5, [
  calling,
  { ...calling, label: 'Http with a spool, while it sends', output: 'spool' },
  { ...calling, label: 'Http with a spool, in an outage', output: 'spool', hasOutage: true },
]);

const serving = (id, title, linesEach) => ({
  id,
  title,
  linesEach,
  format: 'json',
  output: 'batched',
  entries: [{ contestant: 'none' }, millrace, ...batchingPinos],
});

/** Real servers under wrk. The first entry does not log, and what the others add to its CPU time is what counts. */
export const SERVERS = [
  serving('fastify', "Fastify: its two lines, and one of the handler's", 3),
  serving('express', "Express: an id, an access line, and one of the handler's", 2),
];
