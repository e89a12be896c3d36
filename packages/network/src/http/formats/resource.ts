import type { FormatSettings } from './format.js';

/** What OpenTelemetry's variables say of this process, as its SDKs read them. There is always a `service.name`. */
export function resourceAttributes({ report }: FormatSettings): Record<string, string> {
  const { OTEL_RESOURCE_ATTRIBUTES = '', OTEL_SERVICE_NAME } = process.env;
  const listed = pairsIn(OTEL_RESOURCE_ATTRIBUTES);
  if (!listed)
    report('warn', 'OTEL_RESOURCE_ATTRIBUTES is ignored, since it is not a percent-encoded list such as a=1,b=2.');
  const all = Object.fromEntries(listed ?? []);
  return { ...all, 'service.name': OTEL_SERVICE_NAME || all['service.name'] || 'unknown_service' };
}

/** Undefined if any is malformed, since the specification then discards them all. */
function pairsIn(text: string): [key: string, value: string][] | undefined {
  const pairs = text.split(',').flatMap((pair) => (pair.trim() ? [pair.split('=').map((part) => part.trim())] : []));
  if (pairs.some((parts) => parts.length !== 2 || parts[0] === '')) return undefined;
  try {
    return pairs.map((parts) => parts.map(decodeURIComponent) as [string, string]);
  } catch {
    return undefined;
  }
}
