const millrace = { contestant: 'millrace' };
const pino = { contestant: 'pino' };
const batchingPinos = ['minLength 4096', 'minLength 4096, async', 'file stream'].map((setUp) => ({ ...pino, setUp }));
const floor = { contestant: 'floor' };
const log4js = { contestant: 'log4js' };
const others = [{ contestant: 'logtape' }, { contestant: 'winston' }, log4js];

const race = (id, title, call, format, output, entries) => ({ id, title, call, format, output, entries });

/** Most applications log less than once a millisecond, where a cache of the time never pays. */
const sparse = (dense) => ({ ...dense, isSparse: true });

const json = (id, title, call, more) => ({
  ...race(id, title, call, 'json', 'batched', [millrace, ...batchingPinos]),
  ...more,
});

/** Races against the other loggers. Where pino has several set-ups, its best counts. */
export const RACES = [
  race('text', 'Text, batched', 'text', 'text', 'batched', [millrace, ...batchingPinos, ...others, floor]),
  race('json', 'JSON, batched', 'json', 'json', 'batched', [millrace, ...batchingPinos, ...others, floor]),
  race('text-each', 'Text, a write for each event', 'text', 'text', 'each', [millrace, pino, log4js, floor]),
  race('json-each', 'JSON, a write for each event', 'json', 'json', 'each', [millrace, pino, log4js, floor]),
  race('mixed', 'Text, 50 loggers and 3 levels in turn', 'mixed', 'text', 'batched', [millrace, ...batchingPinos]),
  sparse(
    race('text-sparse', 'Text, each event in a new millisecond', 'text', 'text', 'batched', [
      millrace,
      ...batchingPinos,
    ]),
  ),
  sparse(
    race('json-sparse', 'JSON, each event in a new millisecond', 'json', 'json', 'batched', [
      millrace,
      ...batchingPinos,
    ]),
  ),
  race('disabled', 'A disabled call', 'disabled', 'text', 'each', [millrace, pino, ...others, floor]),
  race('writable', 'Text, to an attached Writable', 'text', 'text', 'writable', [millrace, pino]),
  race('tcp', 'JSON, to a TCP socket', 'json', 'json', 'tcp', [millrace, pino]),
  json('context', 'A request id and tenant in the context, and three lines', 'context', { linesEach: 3 }),
  json('child', 'child() and one event', 'child'),
  json('argument', 'A small object as an argument', 'argument'),
  json('error', 'An Error with a cause', 'error'),
  json('err', '`{ err, id }`', 'err'),
  json('nested', 'A nested object', 'nested'),
  json('body', 'A parsed body of 1.3 KB as a field', 'body'),
  json('abroad', 'Chinese, Russian and accented strings', 'abroad'),
  json('redact', 'Redaction, two nested secrets', 'payment', { redacts: ['user.password', 'payment.card'] }),
  json('redact-none', 'Redaction, nothing to hide', 'json', { redacts: ['token', 'user.password'] }),
];

const alone = { ...pino, setUp: 'minLength 4096' };

/** The ways in for a service that has another logger, each after that logger alone. */
export const BRIDGES = [
  json('pino-destination', 'What `pinoDestination` adds to a pino call', 'json', {
    entries: [alone, { ...millrace, setUp: 'pinoDestination' }],
    say: (rate) => `${(1 / rate - 1).toFixed(2)}× the time of pino alone`,
  }),
  json('winston-logger', '`winstonLogger` in the place of winston', 'json', {
    entries: [{ contestant: 'winston' }, { ...millrace, setUp: 'winstonLogger' }],
    say: (rate) => `${rate.toFixed(2)}× winston's rate`,
  }),
];

/** Calls that write nothing, from a library that was loaded first. */
export const LIBRARY = race('library', '@millrace/api', 'disabled', 'text', 'each', [
  { contestant: 'api', label: 'A silent call through `@millrace/api`, with no Millrace' },
  { contestant: 'api', label: 'A disabled call through it, with Millrace loaded later', setUp: 'Millrace' },
]);

/** Millrace against itself: the first entry is the plain File appender. */
export const FEATURES = race('features', 'Features', 'text', 'text', 'batched', [
  millrace,
  { ...millrace, label: 'Inside `ThreadContext.run`', setUp: 'ThreadContext' },
  { ...millrace, label: 'Batched by `AsyncRoot`', setUp: 'AsyncRoot' },
]);

/** File, and a RollingFile that rolls often and compresses. */
export const FILE_AND_ROLLING = [millrace, { ...millrace, rollSize: '10 MB' }];

const request = { ...millrace, call: 'request' };

/** Holding an event of a request that never fails, against writing it in both ways. */
export const HOLDING = race('holding', 'FingersCrossed', 'request', 'json', 'each', [
  { ...request, label: 'Held by FingersCrossed', isHeld: true },
  { ...request, label: 'written to a File' },
  { ...request, label: 'written to a File that batches', output: 'batched' },
]);

const calling = { ...millrace, measure: 'calls' };

/** The log calls of a spooled Http appender, against those of a File that also writes each line at once. */
export const SPOOL = {
  ...race('spool', 'The spool', 'json', 'json', 'each', [
    calling,
    { ...calling, label: 'Http with a spool, while it sends', output: 'spool' },
    { ...calling, label: 'Http with a spool, in an outage', output: 'spool', hasOutage: true },
  ]),
  count: 4e5,
};

const serving = (id, title, more) => ({
  id,
  title,
  framework: 'fastify',
  linesEach: 3,
  // The server has core 0.
  wrkCore: '0',
  format: 'json',
  output: 'batched',
  entries: [{ contestant: 'none' }, millrace, ...batchingPinos],
  ...more,
});

/** Real servers under load. The first entry does not log, and what the others add to its CPU time is what counts. */
export const SERVERS = [
  serving('fastify', "Fastify, with wrk on the server's core"),
  serving('fastify-apart', 'Fastify, with wrk on the other core', { wrkCore: '1' }),
  serving('fastify-steady', 'Fastify at 2,000 requests a second, to a piped stdout', {
    rate: 2000,
    output: 'stdout',
    entries: [{ contestant: 'none' }, millrace, pino],
  }),
  serving('express', "Express, with wrk on the server's core", { framework: 'express', linesEach: 2 }),
];

/** The better of pino's two set-ups counts. Its async batches are left out, since a turn does not wait for their writes. */
export const MIX_ENTRIES = [millrace, alone, { ...pino, setUp: 'file stream' }];
