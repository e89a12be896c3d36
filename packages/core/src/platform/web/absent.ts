import type { Appender } from '../../event/contract.js';
import { needsNode } from '../../plugins/elsewhere.js';
import { status } from '../../status/status.js';

/**
 * What takes the place of a class that needs Node, so that a module which a server and a page share still loads in
 * both. As an appender it says once that it writes nothing; as a part of one it is never used.
 */
export function absent(type: string): new (options?: { readonly name?: string }) => Appender {
  return class {
    readonly name: string;

    constructor(options?: { readonly name?: string }) {
      this.name = options?.name ?? type;
    }

    start(): void {
      status.warn(needsNode(type));
    }

    append(): void {}
  };
}
