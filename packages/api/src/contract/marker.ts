/** A tag on an event. A marker also counts as each of its ancestors. */
export interface Marker {
  readonly name: string;
  /** Adds parents, passing over one that would make a cycle. */
  addParents(...parents: Marker[]): this;
  getParents(): readonly Marker[];
  /** Whether this is the given marker or one of its descendants. */
  isInstanceOf(marker: Marker | string): boolean;
  /** The name and the ancestors, as in `SQL[ DB ]`. */
  toString(): string;
  toJSON(): string;
}
