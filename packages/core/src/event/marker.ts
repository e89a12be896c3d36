import type { Marker } from '@millrace/api';
import { sharedState } from '../copies/shared.js';

export type { Marker };

export class NamedMarker implements Marker {
  #parents: readonly Marker[] = [];

  constructor(readonly name: string) {}

  addParents(...parents: Marker[]): this {
    for (const parent of parents) {
      if (!this.isInstanceOf(parent) && !parent.isInstanceOf(this)) this.#parents = [...this.#parents, parent];
    }
    return this;
  }

  getParents(): readonly Marker[] {
    return this.#parents;
  }

  isInstanceOf(marker: Marker | string): boolean {
    const name = typeof marker === 'string' ? marker : marker.name;
    return this.name === name || this.#parents.some((parent) => parent.isInstanceOf(name));
  }

  toString(): string {
    return this.#parents.length === 0 ? this.name : `${this.name}[ ${this.#parents.join(', ')} ]`;
  }

  toJSON(): string {
    return this.name;
  }
}

const markers = sharedState('markers', () => new Map());

// Every copy of Millrace makes its markers from the first copy's class, so `instanceof` holds across them.
const SharedMarker = sharedState('Marker', () => NamedMarker);

/** The marker of this name, made at the first call. */
export function getMarker(name: string): Marker {
  if (!markers.has(name)) markers.set(name, new SharedMarker(name));
  return markers.get(name)!;
}

export function isMarker(value: unknown): value is Marker {
  return value instanceof SharedMarker;
}
