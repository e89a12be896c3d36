import type { Layout } from '@millrace/core';

export function writesJson({ contentType = '' }: Layout): boolean {
  return /^application\/(?:[\w.-]+\+)?json/.test(contentType);
}

/**
 * JSON in which the escape of half a surrogate pair has become plain text, such as `\ud83d`. For one such half, Loki and
 * ClickHouse refuse the whole request, and in a field's name it makes OpenSearch lose its whole index.
 */
export function wellFormed(json: string): string {
  if (!json.includes('\\u')) return json;
  return json.replace(/\\(?:\\|ud[89ab]..\\ud[c-f]..|(ud[89a-f]))/gi, (escape, half) =>
    half ? `\\${escape}` : escape,
  );
}
