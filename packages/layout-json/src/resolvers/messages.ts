import type { LogEvent } from '@millrace/core';
import { CallEvent, interned } from '@millrace/core/internal';
import { phraseOf, type Bytes, type Phrase } from '@millrace/core/spi';
import type { Encoder } from '../encoding/encoder.js';

const SLOTS = 64;
const MAX_LENGTH = 100;
/** One in so many of the messages that are not found is kept, so those that never come again cost next to nothing. */
const KEPT_EVERY = 101;

/** Writes messages as JSON. Beside fields they are mostly fixed texts, so the frequent ones are kept encoded. */
export class MessageWriter {
  private readonly encoder: Encoder;
  private readonly slots = new Array<{ readonly message: string; readonly json: Phrase } | undefined>(SLOTS).fill(
    undefined,
  );
  private misses = 0;

  constructor(encoder: Encoder) {
    this.encoder = encoder;
  }

  write(event: LogEvent, out: Bytes): void {
    const { template, args } = event;
    const isText = args.length === 0 || (template === '{}' && args.length === 1 && typeof args[0] === 'string');
    if (!isText && this.encoder.quoted(CallEvent.writeDirectly, event, out)) return;
    const { message } = event;
    if (typeof message !== 'string' || message === '' || message.length > MAX_LENGTH)
      return this.encoder.write(message, out);
    // A Map would read all of each new message, to hash it.
    const at = (message.length * 31 + message.charCodeAt(0)) % SLOTS;
    const kept = this.slots[at];
    if (kept !== undefined && kept.message === message) return out.phrase(kept.json);
    this.encoder.write(message, out);
    this.misses = (this.misses + 1) % KEPT_EVERY;
    if (this.misses === 0) this.slots[at] = { message: interned(message), json: phraseOf(this.encoder.json(message)) };
  }
}
