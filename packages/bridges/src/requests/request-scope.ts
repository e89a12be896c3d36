import type { Fields } from '@millrace/core';
import { currentScope, mergeFields, Scope, scopes } from '@millrace/core/internal';
import { NO_FIELDS } from '@millrace/core/spi';

/** A scope of its own for a request, whose events may come from a socket that belongs to none. */
export class RequestScope {
  readonly #scope: Scope;
  #hasBegun = false;

  constructor(anchor: object, values: Fields) {
    const outer = currentScope();
    this.#scope = new Scope(mergeFields(outer.values, values), outer.stack, true, anchor);
  }

  /** The current values, if a bridge further out has already given this request a scope. */
  static valuesOf(anchor: object): Fields {
    const scope = currentScope();
    return scope.anchor === anchor ? scope.values : NO_FIELDS;
  }

  /** Runs `work` in this scope, unless that or one inside it is current. No other store changes. */
  inScope<T>(work: () => T): T {
    if (this.#hasBegun && currentScope().anchor === this.#scope.anchor) return work();
    this.#hasBegun = true;
    return scopes.run(this.#scope, work);
  }
}
