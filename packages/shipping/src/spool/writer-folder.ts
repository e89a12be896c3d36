import { path } from '@millrace/core/internal';
import type { Entry } from '../transport.js';
import { abandon, beginWriterFolder, segmentPath, segmentsIn, touch } from './folder.js';
import { Segment } from './segment.js';

/** The files that one writer has filled, in order. A writer folder changes owners whole, which keeps that order. */
export class WriterFolder {
  readonly path: string;
  readonly segments: Segment[];
  /** The last segment, while it may be added to. */
  #tail: Segment | undefined;
  /** The number in the name of its newest file. */
  #made: number;

  private constructor(folder: string, segments: Segment[]) {
    this.path = folder;
    this.segments = segments;
    this.#made = parseInt(path.basename(segments.at(-1)?.path ?? '0'));
  }

  static begin(spoolFolder: string, before?: string): WriterFolder {
    return new WriterFolder(beginWriterFolder(spoolFolder, before), []);
  }

  static found(folder: string): WriterFolder {
    return new WriterFolder(
      folder,
      segmentsIn(folder).map(({ file, size }) => Segment.found(file, size)),
    );
  }

  get size(): number {
    return this.segments.reduce((sum, { size }) => sum + size, 0);
  }

  /** Adds a record to a file that has less than `segmentSize` bytes, and gives that file. */
  append(entry: Entry, segmentSize: number): Segment {
    if (!this.#tail || this.#tail.size >= segmentSize) {
      const next = Segment.create(segmentPath(this.path, ++this.#made));
      // The first is being read, and its descriptor is all that is left of it if it has been deleted.
      if (this.#tail !== this.segments[0]) this.#tail?.close();
      this.segments.push((this.#tail = next));
    }
    this.#tail.append(entry);
    return this.#tail;
  }

  /** Moves the files of another to its own end, in order. What cannot be moved stays there. */
  absorb({ segments }: WriterFolder): void {
    const { length } = this.segments;
    try {
      for (const segment of segments) {
        segment.moveTo(segmentPath(this.path, ++this.#made));
        this.segments.push(segment);
      }
    } catch {
      // It is sent from where it is.
    }
    segments.splice(0, this.segments.length - length);
  }

  /** Gives up its descriptors, but for one that is all that is left of a deleted file. */
  rest(): void {
    for (const segment of this.segments) if (!segment.isUnlinked) segment.close();
  }

  /** Shows that its owner is alive. False if it has been deleted, or adopted while this thread was stopped. */
  beat(): boolean {
    if (this.#tail?.isUnlinked) this.#tail = undefined;
    return touch(this.path);
  }

  /** Removes the files that have been delivered. The one that is being added to stays if it is to `spare` it. */
  prune(spare: boolean): void {
    for (let first; (first = this.segments[0])?.isDeliveredTo(first.size);) {
      if (first === this.#tail && spare) return;
      this.forget(first);
      first.remove();
    }
  }

  /** Has nothing more to do with a file. */
  forget(segment: Segment): void {
    segment.close();
    this.segments.splice(this.segments.indexOf(segment), 1);
    if (segment === this.#tail) this.#tail = undefined;
  }

  abandon(): void {
    for (const segment of this.segments) segment.close();
    abandon(this.path);
  }
}
