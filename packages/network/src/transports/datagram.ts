import type { Entry } from '@millrace/shipping/internal';
import { head, type Encoder } from '@millrace/core/spi';
import { fitLine } from '../fit-line.js';
import { isGelf, MAX_CHUNK_SIZE, maxGelfSize } from './gelf.js';

/** What to send for a line over UDP, where a datagram has at most `limit` bytes. Undefined if nothing valid fits. */
export function toDatagram(text: string, encoder: Encoder, limit: number): Entry | undefined {
  const chunkSize = Math.min(limit, MAX_CHUNK_SIZE);
  const isChunked = encoder(head(text, chunkSize + 1)).length > chunkSize && isGelf(text);
  const fitted = fit(text, encoder, isChunked ? maxGelfSize(chunkSize) : limit);
  return fitted && (isChunked ? { data: fitted, envelope: String(chunkSize) } : { data: fitted });
}

function fit(text: string, encoder: Encoder, limit: number): Uint8Array | undefined {
  const whole = text.length <= limit ? encoder(text) : undefined;
  if (whole && whole.length <= limit) return whole;
  const fitted = fitLine(text, limit, (tried) => encoder(tried).length);
  return fitted === undefined ? undefined : encoder(fitted);
}
