import type { ConfigurationSource } from '@millrace/core';
import { checkRoom, Tape } from '@millrace/core/internal';
import { configurationError } from '@millrace/core/spi';
import type { ScalarEvent } from 'js-yaml';
import { plain } from './booleans.js';
import loadYaml from './load-yaml.cjs';
import { merging } from './merge-keys.js';

/** What `!!` stands for, unless a %TAG directive says otherwise. */
export const STANDARD_TAGS = 'tag:yaml.org,2002:';

/** A value is put together line by line, and each takes this much of the heap. */
const LINE_BYTES = 110;

/** Where a scalar is in the text, and how it is written. */
export type Extent = Pick<ScalarEvent, 'style' | 'valueStart' | 'valueEnd'> & Partial<ScalarEvent>;

/** Puts a file on a tape. Each parser only says what stands where, and what that means is decided here for both. */
export class Recorder {
  readonly tape: Tape;
  readonly #yaml = loadYaml();
  readonly #source: ConfigurationSource;
  readonly #text: string;
  readonly #anchors = new Map<string, number>();
  #depth = 0;
  #lines = 0;
  /** Where the latest thing starts. An empty value has no place of its own, and takes this one. */
  #offset = 0;

  /** `text` is that of `source`, as the parser was given it. */
  constructor(source: ConfigurationSource, text: string) {
    this.#source = source;
    this.#text = text;
    this.tape = new Tape(source, merging());
  }

  open(kind: 'map' | 'list', anchor: string | undefined, offset: number): void {
    this.#offset = offset;
    this.#begin(anchor);
    this.tape.open(kind, offset);
    this.#depth++;
  }

  close(): void {
    this.tape.close();
    this.#depth--;
  }

  /** An empty value has no `extent`. `tag` is a whole name, not one with a handle. */
  scalar(extent: Extent | undefined, tag: string | undefined, anchor: string | undefined): void {
    // A `---` with nothing after it makes an empty document, which does not count as one.
    if (!extent && this.#depth === 0) return;
    const isPlain = !extent || extent.style === this.#yaml.SCALAR_STYLE.PLAIN;
    if (extent) this.#offset = extent.valueStart - Number(!isPlain);
    this.#begin(anchor);
    const value = extent ? this.#valueOf(extent) : '';
    const isText = !isPlain || this.tape.awaitsKey || tag === `${STANDARD_TAGS}str`;
    this.tape.add(isText ? value : plain(value), this.#offset);
  }

  alias(name: string, offset: number): void {
    this.#offset = offset;
    const index = this.#anchors.get(name);
    if (index === undefined) throw this.#error(`There is no anchor "${name}" before this alias.`);
    this.tape.alias(index, offset);
  }

  #begin(anchor: string | undefined): void {
    if (this.#depth === 0 && this.tape.length > 0)
      throw this.#error('This is not valid YAML: it holds more than one document.');
    if (anchor !== undefined) this.#anchors.set(anchor, this.tape.length);
  }

  #valueOf(extent: Extent): string {
    const written = extent.fast ? '' : this.#text.slice(extent.valueStart, extent.valueEnd);
    for (const ending = /[^\r\n]\r?\n/g; ending.test(written);) this.#lines++;
    checkRoom(this.#lines * LINE_BYTES, () => this.#source.positionAt(this.#offset));
    return this.#yaml.getScalarValue(this.#text, extent as ScalarEvent);
  }

  #error(message: string): Error {
    return configurationError(message, this.#source.positionAt(this.#offset));
  }
}
