import { fitJson } from '@millrace/core/internal';
import type { Entry } from '@millrace/shipping/internal';
import { head, type Encoder } from '@millrace/core/spi';
import { fitText } from '../syslog/fit.js';
import { isGelf, MAX_CHUNK_SIZE, maxGelfSize } from './gelf.js';

/** What to send for a line over UDP, where a datagram has at most `limit` bytes. Undefined if nothing valid fits. */
export function toDatagram(text: string, encoder: Encoder, limit: number): Entry | undefined {
  const chunkSize = Math.min(limit, MAX_CHUNK_SIZE);
  const isChunked = encoder(head(text, chunkSize + 1)).length > chunkSize && isGelf(text);
  const fitted = fit(text, encoder, isChunked ? maxGelfSize(chunkSize) : limit);
  return fitted && (isChunked ? { data: fitted, envelope: String(chunkSize) } : { data: fitted });
}

/** JSON stays JSON, and any other text is cut between two characters. */
function fit(text: string, encoder: Encoder, limit: number): Uint8Array | undefined {
  const whole = text.length <= limit ? encoder(text) : undefined;
  if (whole && whole.length <= limit) return whole;
  const measure = (tried: string): number => encoder(tried).length;
  let fitted: string | undefined;
  try {
    fitted = fitJson(text, limit, measure);
  } catch {
    fitted = fitText(text, limit, measure);
  }
  return fitted === undefined ? undefined : encoder(fitted);
}
