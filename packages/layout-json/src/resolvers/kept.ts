import type { Fields } from '@millrace/core';
import { copyWords } from '@millrace/core/internal';
import { NO_FIELDS, type Bytes } from '@millrace/core/spi';

/** Fields are kept for good if they are written this often within a trial of so many others. */
const TRIAL = { wanted: 8, length: 1021 };
const MAX_SIZE = 4096;

/** Encoded pairs, as `Bytes.phrase` takes them. */
interface Encoded {
  readonly text: '';
  size: number;
  readonly words: number[];
}

/**
 * The encoded pairs of contexts, or of bound fields, which are never changed. The latest are always at hand. An entry
 * in a WeakMap costs more than a request's few events save, so only fields that last get one.
 */
export class KeptPairs {
  private fields: Fields = NO_FIELDS;
  private readonly latest: Encoded = { text: '', size: 0, words: [] };
  private readonly lasting = new WeakMap<Fields, Encoded>();
  private readonly trial = { fields: NO_FIELDS, seen: 0, left: 0 };

  get(fields: Fields): Encoded | undefined {
    return fields === this.fields ? this.latest : this.lasting.get(fields);
  }

  /** Keeps what was written for `fields` from `start` on. */
  keep(fields: Fields, start: number, out: Bytes): void {
    if (out.length - start > MAX_SIZE) return;
    const latest = this.latest;
    this.fields = fields;
    latest.size = out.length - start;
    copyWords(out, start, latest.words);

    const trial = this.trial;
    if (--trial.left < 0) Object.assign(trial, { fields, seen: 0, left: TRIAL.length });
    if (fields !== trial.fields || ++trial.seen < TRIAL.wanted) return;
    trial.left = 0;
    this.lasting.set(fields, { ...latest, words: latest.words.slice(0, Math.ceil(latest.size / 8)) });
  }
}
