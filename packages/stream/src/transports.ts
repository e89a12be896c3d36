// The transports of winston and pino are streams too, but each understands only its own library's form of an event.
import { Level, type Layout, type LogEvent } from '@millrace/core';
import { codeScope, findPlugin, type PluginScope } from '@millrace/core/spi';

type Ranks = Readonly<Record<string, number>>;

interface WinstonTransport {
  levels?: Ranks | undefined;
}

const WINSTON_LEVELS: Ranks = { error: 0, warn: 1, info: 2, http: 3, verbose: 4, debug: 5, silly: 6 };
const PINO_LEVELS: Ranks = { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 };

/** For each of our levels from FATAL to TRACE, the names that winston's sets of levels have for it, the best first. */
const WINSTON_NAMES = [['crit', 'error'], ['error'], ['warning', 'warn'], ['info'], ['debug'], ['silly', 'debug']];

const INFO_TEMPLATE = {
  level: { $resolver: 'level', field: 'name' },
  message: { $resolver: 'message', stringified: true },
  timestamp: { $resolver: 'timestamp', pattern: { format: "yyyy-MM-dd'T'HH:mm:ss.SSS'Z'", timeZone: 'UTC' } },
  logger: { $resolver: 'logger', field: 'name', omitRoot: true },
  stack: { $resolver: 'exception', field: 'stackTrace', stackTrace: { stringified: true } },
  fields: { $resolver: 'mdc', flatten: true },
};

/** A transport of winston 3, or one of its loggers. */
export function isWinstonTransport(target: object): boolean {
  const { log, _writableState: state } = target as { log?: unknown; _writableState?: { objectMode?: boolean } };
  return typeof log === 'function' && state?.objectMode === true && 'handleExceptions' in target;
}

/** What makes winston's `info` of an event. Its finished line is JSON, as in winston, or else what `layout` writes. */
export function infoMaker(target: object, layout?: Layout): (event: LogEvent) => { event: object; size: number } {
  // It is told these by the logger that it is added to, and compares its own level by them.
  const levels = ((target as WinstonTransport).levels ??= WINSTON_LEVELS);
  const json = jsonLayout('A winston transport', { eventTemplate: JSON.stringify(INFO_TEMPLATE) });
  return (event) => {
    const level = winstonName(event.level, levels);
    const info = { ...(JSON.parse(json.format(event)) as object), level };
    const line = layout ? layout.format(event).replace(/\r?\n$/, '') : JSON.stringify(info);
    return { event: { ...info, [Symbol.for('level')]: level, [Symbol.for('message')]: line }, size: 2 * line.length };
  };
}

function winstonName({ name, intLevel }: Level, levels: Ranks): string {
  const at = Math.min(Math.max(Math.ceil(intLevel / Level.FATAL.intLevel), 1), WINSTON_NAMES.length) - 1;
  const names = [name.toLowerCase(), ...WINSTON_NAMES[at]!];
  return names.find((each) => Object.hasOwn(levels, each)) ?? names.at(-1)!;
}

/** The layout for a stream. A transport of pino's, in a worker or in this thread, gets pino's lines unless one is `given`. */
export function layoutFor(target: object, given: Layout | undefined): Layout | undefined {
  const isInWorker = 'worker' in target && 'flushSync' in target;
  if (!isInWorker && (target as Record<symbol, unknown>)[Symbol.for('pino.metadata')] !== true) return given;
  const labels = Object.fromEntries(Object.entries(PINO_LEVELS).map(([label, rank]) => [rank, label]));
  const config = { levels: { labels, values: PINO_LEVELS }, messageKey: 'msg', errorKey: 'err' };
  // pino tells each transport this, and some wait for it.
  (target as { emit?(name: string, message: object): unknown }).emit?.('message', { code: 'PINO_CONFIG', config });
  return given ?? jsonLayout('A pino transport', { eventTemplateUri: 'classpath:PinoLayout.json' });
}

/** By its name, so that only those who attach a transport need that package. */
function jsonLayout(owner: string, attributes: Record<string, string>): Layout {
  const plugin = findPlugin('JsonTemplateLayout');
  if (!plugin)
    throw new Error(`${owner} needs the package @millrace/layout-json. Install it; in a bundle, import it too.`);
  return plugin.create(attributes, codeScope as PluginScope) as Layout;
}
