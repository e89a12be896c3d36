import { sharedState } from '../copies/shared.js';

/**
 * A tag on an event. A marker also counts as each of its ancestors.
 * @structural
 */
export class Marker {
  #parents: readonly Marker[] = [];

  constructor(readonly name: string) {}

  /** Adds parents, passing over one that would make a cycle. */
  addParents(...parents: Marker[]): this {
    for (const parent of parents) {
      if (!this.isInstanceOf(parent) && !parent.isInstanceOf(this)) this.#parents = [...this.#parents, parent];
    }
    return this;
  }

  getParents(): readonly Marker[] {
    return this.#parents;
  }

  /** Whether this is the given marker or one of its descendants. */
  isInstanceOf(marker: Marker | string): boolean {
    const name = typeof marker === 'string' ? marker : marker.name;
    return this.name === name || this.#parents.some((parent) => parent.isInstanceOf(name));
  }

  /** The name and the ancestors, as in `SQL[ DB ]`. */
  toString(): string {
    return this.#parents.length === 0 ? this.name : `${this.name}[ ${this.#parents.join(', ')} ]`;
  }

  toJSON(): string {
    return this.name;
  }
}

const markers = sharedState('markers', () => new Map());

// Every copy of Millrace makes its markers from the first copy's class, so `instanceof` holds across them.
const SharedMarker = sharedState('Marker', () => Marker);

/** The marker of this name, made at the first call. */
export function getMarker(name: string): Marker {
  if (!markers.has(name)) markers.set(name, new SharedMarker(name));
  return markers.get(name)!;
}

export function isMarker(value: unknown): value is Marker {
  return value instanceof SharedMarker;
}
