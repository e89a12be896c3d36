import type { Appender, Fields, Filter, LogEvent } from '@millrace/core';
import { inTime, sharedState, telemetryOf, type PlainData } from '@millrace/core/internal';
import { appenderAttributes, contextProviders, readOptions, status } from '@millrace/core/spi';
import { once } from './once.js';

/** The `trace` of `@opentelemetry/api`, by shape. */
export interface TraceApi {
  getActiveSpan(): { spanContext(): { traceId: string; spanId: string; traceFlags: number } } | undefined;
}

const spanReaders = sharedState('span readers', () => new Set());

/** Adds `trace_id`, `span_id` and `trace_flags` to the context of each event inside a span. Returns what stops that. */
export function addTraceContext(trace: TraceApi): () => void {
  if (typeof trace?.getActiveSpan !== 'function')
    throw new TypeError('addTraceContext takes the `trace` of @opentelemetry/api.');

  function provide(): Fields | undefined {
    const span = trace.getActiveSpan()?.spanContext();
    // With no SDK, spans have ids of all zeros.
    if (!span || /^0*$/.test(span.traceId)) return undefined;
    return { trace_id: span.traceId, span_id: span.spanId, trace_flags: span.traceFlags.toString(16).padStart(2, '0') };
  }

  return once(trace, 'trace context', () => {
    contextProviders.push(provide);
    spanReaders.add(provide);
    return () => {
      spanReaders.delete(provide);
      if (contextProviders.includes(provide)) contextProviders.splice(contextProviders.indexOf(provide), 1);
    };
  });
}

/** A `LoggerProvider` of the OpenTelemetry logs SDK, by shape. */
export interface LoggerProvider {
  getLogger(name: string): {
    emit(record: {
      timestamp: Date;
      severityNumber: number;
      severityText: string;
      body: string;
      attributes: Record<string, PlainData>;
    }): void;
  };
  forceFlush?(): Promise<unknown>;
}

const attributes = {
  name: appenderAttributes.name,
  loggerProvider: { type: 'object', required: true, description: "The logs SDK's LoggerProvider." },
} as const;

/** Hands events to the OpenTelemetry logs SDK. The provider stays the caller's: it is flushed, but never shut down. */
export class OpenTelemetryAppender implements Appender {
  readonly name: string;
  readonly filter: Filter | undefined;
  readonly #provider: LoggerProvider;

  constructor(options: {
    readonly name: string;
    readonly loggerProvider: LoggerProvider;
    readonly filter?: Filter | undefined;
  }) {
    this.name = readOptions('OpenTelemetryAppender', attributes, options, ['filter']).name;
    this.filter = options.filter;
    this.#provider = options.loggerProvider;
  }

  append(event: LogEvent): void {
    this.#provider.getLogger(event.loggerName || 'root').emit({
      timestamp: new Date(event.time),
      severityText: event.level.name,
      body: event.message,
      ...telemetryOf(event, keysOfActiveSpan(event)),
    });
  }

  async flush(): Promise<void> {
    const flushed = Promise.resolve(this.#provider.forceFlush?.());
    if (await inTime([flushed.catch(() => {})])) await flushed;
    else status.warn(`Gave up waiting for the OpenTelemetry SDK behind "${this.name}".`);
  }

  stop(): Promise<void> {
    return this.flush();
  }
}

/** The SDK gives a record the ids of the active span. Ids that came from anywhere else must go with it as attributes. */
function keysOfActiveSpan(event: LogEvent): string[] {
  for (const read of spanReaders) {
    const span = read();
    if (span && span.trace_id === event.get('trace_id') && span.span_id === event.get('span_id'))
      return Object.keys(span);
  }
  return [];
}
