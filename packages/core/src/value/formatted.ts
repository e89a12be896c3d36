import { brand } from '../copies/brand.js';
import { INSPECT } from './view.js';

/** An argument that makes its own text, as `%o` does, and still lets redaction see into its value. */
export class Formatted {
  static {
    brand(this, 'Formatted');
  }

  constructor(
    readonly value: unknown,
    readonly format: (value: unknown) => string,
  ) {}

  toJSON(): string {
    return this.format(this.value);
  }

  [INSPECT](): string {
    return this.toJSON();
  }
}
