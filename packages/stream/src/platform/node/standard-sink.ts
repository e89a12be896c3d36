import { standardOutput } from '@millrace/core/internal';
import type { Bytes } from '@millrace/core/spi';

/** For stdout or stderr. Node's own stream would lose what a full pipe has not taken by exit, so this writes as Console does. */
export function standardSink(target: object): { write(chunk: string | Uint8Array): unknown } | undefined {
  const { fd } = target as { fd?: number };
  // Only the main thread's have a descriptor.
  if ((fd !== 1 && fd !== 2) || target !== (fd === 1 ? process.stdout : process.stderr)) return undefined;
  const output = standardOutput(fd);
  return { write: (chunk) => output.writeOrThrow(addChunk, chunk, false) };
}

function addChunk(chunk: string | Uint8Array, out: Bytes): void {
  if (typeof chunk === 'string') out.text(chunk);
  else out.append(chunk);
}
