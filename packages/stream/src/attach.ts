import {
  PatternLayout,
  type Filter,
  type Layout,
  type LevelLike,
  type LogEvent,
  type Logger,
  type LoggerContext,
} from '@millrace/core';
import { contextFor, loggerName, sharedState } from '@millrace/core/internal';
import { encoderFor, readOptions, utf8 } from '@millrace/core/spi';
import { OutputStreamAppender, WriterAppender } from './appenders.js';
import { isMaker, isPipeline, type Pipeline, type StreamMaker, type Target } from './target.js';

/** The options of `attach`. */
export interface AttachOptions {
  /** It takes the place of an earlier attachment of this name, as code that a hot reload runs again needs. */
  readonly name?: string | undefined;
  /** The logger, or its name, whose events the stream gets, with those of its descendants. The root if left out. */
  readonly logger?: string | Logger | undefined;
  /** The stream gets this level and above, even where the loggers are set higher. */
  readonly level?: LevelLike | undefined;
  /** A conversion pattern; `%m%n` if left out. */
  readonly pattern?: string | undefined;
  /** In place of `pattern`. */
  readonly layout?: Layout | undefined;
  readonly filter?: Filter | undefined;
  /** How many bytes may wait for a slow stream; 8 MiB if left out. */
  readonly maxBuffered?: number | `${number}${string}` | undefined;
  /** End the stream when it is detached. */
  readonly end?: boolean | undefined;
  /** A private context, in place of the application's. A logger brings its own. */
  readonly context?: LoggerContext | undefined;
}

/** An object-mode stream, by shape. */
export interface ObjectTarget {
  readonly writableObjectMode: boolean;
  write(event: LogEvent): unknown;
}

/** A stream that is getting events. `await using` detaches it. */
export interface Attachment extends AsyncDisposable {
  /** How many events were meant for the stream and dropped. */
  readonly dropped: number;
  /** Stops the events at once, and resolves when the stream has taken those that were waiting. */
  detach(): Promise<void>;
}

const OPTIONS: readonly (keyof AttachOptions)[] = [
  'name',
  'logger',
  'level',
  'pattern',
  'layout',
  'filter',
  'maxBuffered',
  'end',
  'context',
];

/** By context, what detaches each attachment that has a name. */
const named = sharedState('attachments', () => new WeakMap());

/** Sends events to a stream, each exactly once and across reloads. An object-mode stream gets them as plain objects. */
export function attach(stream: Target<string>, options?: AttachOptions): Attachment;
/** Sends events to an object-mode stream, as plain objects. */
export function attach(stream: ObjectTarget, options?: AttachOptions): Attachment;
/**
 * Sends events through a pipeline, or to the stream that a function makes, which is called again whenever that is lost.
 * Those streams are ended at a detach or a shutdown, which waits for the last of them.
 */
export function attach(streams: Pipeline | StreamMaker, options?: AttachOptions): Attachment;
export function attach(stream: Target<never> | Pipeline | StreamMaker, options: AttachOptions = {}): Attachment {
  readOptions('attach', {}, options, OPTIONS);
  const { name, level, pattern, filter, maxBuffered, end, context = contextFor(options.logger) } = options;
  if (pattern !== undefined && options.layout) throw new TypeError('attach takes a pattern or a layout, not both.');
  if (end === false && (isPipeline(stream) || isMaker(stream)))
    throw new TypeError(
      'attach always ends a pipeline, and a stream that a function has made, so end cannot be false.',
    );
  const layout = pattern === undefined ? options.layout : new PatternLayout({ pattern });
  const logger = loggerName(options.logger ?? '', context);
  const Appender = encoderFor(layout?.charset) === utf8 ? WriterAppender : OutputStreamAppender;
  const appender = new Appender({
    name: name ?? `attach(${logger || 'root'})`,
    target: stream as never,
    layout,
    filter,
    maxBuffered,
    end,
  });

  const attached = named.get(context) ?? new Map<string | undefined, () => Promise<void>>();
  const detach = (): Promise<void> => {
    if (attached.get(name) === detach) attached.delete(name);
    return untap();
  };
  // A stream that is dead already fails before `untap` exists.
  appender.onFailure = () => void Promise.resolve().then(detach);
  const untap = context.tap(appender, { logger, level });
  if (name !== undefined) {
    // Only now, so that a stream which both have stays open.
    void attached.get(name)?.();
    named.set(context, attached.set(name, detach));
  }
  return {
    get dropped(): number {
      return appender.dropped;
    },
    detach,
    [Symbol.asyncDispose]: detach,
  };
}

/**
 * Makes a `setLogWriter` for a library whose loggers are below `logger`. Each call detaches the stream before,
 * and `null` attaches none.
 */
export function logWriter(
  logger: string | Logger,
  options: Omit<AttachOptions, 'logger'> = {},
): (stream: Target<string> | null | undefined) => Promise<void> {
  readOptions('logWriter', {}, options, OPTIONS);
  let current: Attachment | undefined;
  return (stream) => {
    const previous = current;
    current = stream ? attach(stream, { ...options, logger }) : undefined;
    return previous?.detach() ?? Promise.resolve();
  };
}
