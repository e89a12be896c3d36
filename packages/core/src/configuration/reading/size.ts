import { MAX_DEPTH, type ConfigNode } from '../../plugins/node.js';
import { configurationError, type Position } from '../../plugins/problem.js';
import { hasRoomFor } from '../../runtime/budget.js';
import { NO_ROOM } from '../../runtime/heap.js';

/** YAML aliases and shared objects can make a small input stand for a huge tree. */
const MAX_VALUES = 1_000_000;
const MAX_TEXT = 32 * 1024 * 1024;

/** No plugin has a tenth as many. */
const MAX_ATTRIBUTES = 1000;

/** What a node takes on the heap. */
const [ELEMENT_BYTES, ATTRIBUTE_BYTES] = [260, 40];

/** Past this many elements, what serves only messages and `explain` is no longer kept: it would double the memory. */
export const MAX_DETAILED: number = 20_000;

type Place = () => Position | undefined;

export function checkRoom(bytes: number, place: Place): void {
  if (!hasRoomFor(bytes)) throw configurationError(NO_ROOM, place());
}

export function checkWidth(attributes: number, place: Place): void {
  if (attributes > MAX_ATTRIBUTES)
    throw configurationError(`This element has more than the limit of ${MAX_ATTRIBUTES} attributes.`, place());
}

export function checkDepth(depth: number, place: Place): void {
  if (depth > MAX_DEPTH)
    throw configurationError(`The configuration nests more than ${MAX_DEPTH} levels deep.`, place());
}

/** Counts a configuration before it is built. Each method throws a ConfigurationError past a limit. */
export class Size {
  #elements = 0;
  #values = 0;
  #text = 0;
  #made = 0;

  /** Asked once for each node that is made: whether its attributes get positions of their own. */
  isDetailed(): boolean {
    return ++this.#made <= MAX_DETAILED;
  }

  addElement(place: Place): void {
    this.#elements++;
    this.addValue(0, place);
  }

  addValue(length: number, place: Place): void {
    if (++this.#values > MAX_VALUES)
      throw configurationError(`The configuration expands to more than ${MAX_VALUES} values.`, place());
    this.addText(length, place);
  }

  addText(length: number, place: Place): void {
    if ((this.#text += length) > MAX_TEXT)
      throw configurationError('The configuration expands to more than the limit of 32 MiB.', place());
  }

  /** For when all has been counted, so that a fixed limit is named before this one. */
  checkRoom(place: Place): void {
    // While nodes are made, what they are made from is held too.
    checkRoom(2 * this.#elements * ELEMENT_BYTES + (this.#values - this.#elements) * ATTRIBUTE_BYTES, place);
  }
}

/** What a tree of nodes takes on the heap. */
export function bytesOf({ attributes, children }: ConfigNode): number {
  const own = ELEMENT_BYTES + Object.keys(attributes).length * ATTRIBUTE_BYTES;
  return children.reduce((sum, child) => sum + bytesOf(child), own);
}
