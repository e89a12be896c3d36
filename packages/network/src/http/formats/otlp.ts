import type { LogEvent } from '@millrace/core';
import { abridged, telemetryOf, traceFlagsOf, type PlainData } from '@millrace/core/internal';
import { oneLine } from '@millrace/core/spi';
import type { Entry, Receipt } from '@millrace/shipping/internal';
import {
  byGroup,
  pairWriter,
  parsed,
  jsonOf,
  textOf,
  withoutEnding,
  type Format,
  type FormatSettings,
} from './format.js';
import { resourceAttributes } from './resource.js';

/** OTLP over HTTP, in JSON. The pairs describe the resource, each logger is a scope, and the layout writes the body. */
export function otlp(settings: FormatSettings): Format {
  const given = resourceAttributes(settings);
  const resourceOf = pairWriter(settings, (values) => ({ attributes: attributesOf({ ...given, ...values }) }));
  return {
    contentType: 'application/json',
    isForStore: true,
    pack: (text, event) =>
      `${resourceOf(event)}\n${jsonOf({ name: event.loggerName || 'root' })}\n${jsonOf(recordOf(text, event))}`,
    body(batch) {
      const resources = byGroup(batch.map(textOf)).map(([resource, members]) => {
        const scopes = byGroup(members).map(([scope, records]) => `{"scope":${scope},"logRecords":[${records}]}`);
        return `{"resource":${resource},"scopeLogs":[${scopes}]}`;
      });
      return Buffer.from(`{"resourceLogs":[${resources}]}`);
    },
    read,
    // By the specification a gateway's failure passes, and a 500 is as final as a 400.
    blames: { 500: 'content', 502: 'collector', 504: 'collector' },
  };
}

function recordOf(text: string, event: LogEvent): object {
  // An id in any other form would have the whole request refused, so it stays an attribute.
  const traceId = idOf(event.get('trace_id'), 32);
  const spanId = traceId && idOf(event.get('span_id'), 16);
  const flags = traceId === undefined ? undefined : traceFlagsOf(event);
  const placed = Object.entries({ trace_id: traceId, span_id: spanId, trace_flags: flags });
  const { severityNumber, attributes } = telemetryOf(
    event,
    placed.flatMap(([key, value]) => (value === undefined ? [] : key)),
  );
  const time = `${event.time}000000`;
  return {
    timeUnixNano: time,
    observedTimeUnixNano: time,
    severityNumber,
    severityText: event.level.name,
    body: { stringValue: withoutEnding(text) },
    attributes: attributesOf(attributes),
    traceId,
    spanId,
    flags,
  };
}

function idOf(value: unknown, length: number): string | undefined {
  return typeof value === 'string' && value.length === length && /^[\da-f]+$/i.test(value) ? value : undefined;
}

function attributesOf(values: Readonly<Record<string, PlainData>>): object[] {
  return Object.entries(values).map(([key, value]) => ({ key, value: anyValue(value) }));
}

function anyValue(value: PlainData): object {
  if (value === null) return {};
  if (value instanceof Uint8Array) return { bytesValue: Buffer.from(value).toString('base64') };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (typeof value === 'object') return { kvlistValue: { values: attributesOf(value) } };
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (Number.isSafeInteger(value)) return { intValue: value };
  return { doubleValue: Number.isFinite(value) ? value : String(value) };
}

/** A partial success does not say which records were rejected, and must not be sent again. */
function read(answer: string = '', batch: readonly Entry[]): Receipt {
  const outcome = parsed(answer) as
    { partialSuccess?: { rejectedLogRecords?: unknown; errorMessage?: unknown } } | undefined;
  const rejected = Math.trunc(Number(outcome?.partialSuccess?.rejectedLogRecords));
  const said = outcome?.partialSuccess?.errorMessage;
  const reason = typeof said === 'string' && said ? oneLine(abridged(said, 300)) : undefined;
  return { discarded: rejected > 0 ? Math.min(rejected, batch.length) : 0, reason };
}
