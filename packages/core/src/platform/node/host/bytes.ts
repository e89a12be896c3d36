const { Buffer } = process.getBuiltinModule('node:buffer');

/** Room of its own, whatever it holds. */
export function allocate(size: number): Buffer {
  return Buffer.allocUnsafeSlow(size);
}

/** Writes `text` as UTF-8, for which there must be room, and says how many bytes that is. */
export function writeText(bytes: Buffer, text: string, at: number): number {
  return bytes.write(text, at);
}

export function readText(bytes: Buffer, start: number, end: number): string {
  return bytes.toString('utf8', start, end);
}

export function utf8Bytes(text: string): Buffer {
  return Buffer.from(text);
}

export function byteLength(chunk: string | Uint8Array): number {
  return Buffer.byteLength(chunk);
}

export function joinBytes(chunks: readonly Uint8Array[]): Buffer {
  return Buffer.concat(chunks);
}
