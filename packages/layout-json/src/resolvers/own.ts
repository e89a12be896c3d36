// What only the built-in templates can say, since JSON cannot spell it.
import type { Encoder } from '../encoding/encoder.js';
import type { Resolved } from './resolver.js';

/** A member of a template that is worked out by code. `millrace search` reads it back as the resolver `readAs`. */
export class Computed {
  constructor(
    readonly compile: (encoder: Encoder) => Resolved,
    readonly readAs?: object,
  ) {}
}

/** What a store demands of the fields that are written beside a template's own members. */
export interface FieldRules {
  /** A key in a form that the store takes. */
  legal(name: string): string;
  /** Whether the store keeps this name for itself. */
  isReserved(name: string): boolean;
  /** If only one kind of value may have this name: whether that is an object, and the name for any other value. */
  shapeOf?(name: string): { readonly isObject: boolean; readonly otherwise?: string | undefined } | undefined;
}

/** The key for `FieldRules` in the object of an `mdc` resolver. */
export const RULES: unique symbol = Symbol('rules');

/** What a store demands of a whole line. */
export interface LineRules {
  /** A line of fewer bytes never needs mending. */
  readonly from: number;
  mend(line: string): string;
}

/** The key for `LineRules` in a template. */
export const LINE_RULES: unique symbol = Symbol('line rules');

/** `text` with `_` and a hex code for each character that `illegal` matches. */
export function spelledOut(text: string, illegal: RegExp): string {
  return text.replace(illegal, (char) => `_${char.codePointAt(0)!.toString(16).toUpperCase()}`);
}
