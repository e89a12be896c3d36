import type { LogEvent } from './log-event.js';

const MAX_DEPTH = 100;
const EVENT_BYTES = 300;
const VALUE_BYTES = 24;

/** A copy of `event` that later changes to plain objects and arrays do not reach, and roughly how many bytes it holds. */
export function snapshot(event: LogEvent): { event: LogEvent; size: number } {
  const copies = new Map<object, unknown>();
  let size = EVENT_BYTES + event.message.length + (event.error ? String(event.error.stack).length : 0);

  function copy(value: unknown, depth: number): unknown {
    size += VALUE_BYTES + (typeof value === 'string' ? value.length : ArrayBuffer.isView(value) ? value.byteLength : 0);
    if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return value;
    if (copies.has(value)) return copies.get(value);
    try {
      if (!Array.isArray(value) && value.constructor !== Object) return value;
      const twin = (Array.isArray(value) ? [...(value as unknown[])] : { ...value }) as Record<string, unknown>;
      copies.set(value, twin);
      for (const key of Object.keys(twin)) twin[key] = copy(twin[key], depth + 1);
      return twin;
    } catch {
      // A getter threw. Whoever reads the event will meet it too.
      return value;
    }
  }

  const { message, args, boundFields, callFields, context } = event;
  const changes = copy({ message, args, boundFields, callFields, context }, 0) as Parameters<LogEvent['with']>[0];
  return { event: event.with(changes), size };
}
