// jsdom, under Jest, has neither of these, and so gets the language's slower way.
const encoder = 'TextEncoder' in globalThis ? new TextEncoder() : undefined;
const decoder = 'TextDecoder' in globalThis ? new TextDecoder('utf-8', { ignoreBOM: true }) : undefined;

export function allocate(size: number): Uint8Array {
  return new Uint8Array(size);
}

export function writeText(bytes: Uint8Array, text: string, at: number): number {
  if (encoder) return encoder.encodeInto(text, bytes.subarray(at)).written;
  const encoded = utf8Bytes(text);
  bytes.set(encoded, at);
  return encoded.length;
}

export function readText(bytes: Uint8Array, start: number, end: number): string {
  const part = bytes.subarray(start, end);
  return (
    decoder?.decode(part) ??
    decodeURIComponent([...part].map((byte) => `%${byte.toString(16).padStart(2, '0')}`).join(''))
  );
}

export function utf8Bytes(text: string): Uint8Array {
  if (encoder) return encoder.encode(text);
  const units = encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd')).match(/%..|./g) ?? [];
  return Uint8Array.from(units, (unit) => (unit.length > 1 ? parseInt(unit.slice(1), 16) : unit.charCodeAt(0)));
}

export function byteLength(chunk: string | Uint8Array): number {
  return (typeof chunk === 'string' ? utf8Bytes(chunk) : chunk).length;
}

export function joinBytes(chunks: readonly Uint8Array[]): Uint8Array {
  const joined = allocate(chunks.reduce((sum, { length }) => sum + length, 0));
  chunks.reduce((at, chunk) => (joined.set(chunk, at), at + chunk.length), 0);
  return joined;
}
