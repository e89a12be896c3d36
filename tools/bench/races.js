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

const redacted = (plain) => ({ ...plain, isRedacted: true });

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
  race('child', 'child() and one event', 'child', 'json', 'batched', 5e5, [millrace, ...batchingPinos]),
  race('error', 'An Error with a cause', 'error', 'json', 'batched', 1e5, [millrace, ...batchingPinos]),
  race('nested', 'A nested object', 'nested', 'json', 'batched', 2e5, [millrace, ...batchingPinos]),
  redacted(
    race('redact', 'Redaction, two secrets in each event', 'secrets', 'json', 'batched', 1e6, [
      millrace,
      ...batchingPinos,
    ]),
  ),
  redacted(
    race('redact-none', 'Redaction, nothing to hide', 'json', 'json', 'batched', 1e6, [millrace, ...batchingPinos]),
  ),
];

/** Millrace against itself: the first entry is the plain File appender. */
export const FEATURES = race('features', 'Features', 'text', 'text', 'batched', 1e7, [
  millrace,
  { ...millrace, label: 'RollingFile with gzip, 100 MB files', rollSize: '100 MB' },
  { ...millrace, label: 'RollingFile with gzip, 10 MB files', rollSize: '10 MB' },
  { ...millrace, label: 'Inside `ThreadContext.run`', setUp: 'ThreadContext' },
  { ...millrace, label: 'Batched by `AsyncRoot`', setUp: 'AsyncRoot' },
]);

/** File, and the RollingFile that rolls most often. */
export const FILE_AND_ROLLING = [FEATURES.entries[0], FEATURES.entries[2]];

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
