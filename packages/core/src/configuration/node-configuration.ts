import { cloneNode, type ConfigNode } from '../plugins/node.js';
import { ConfigurationError } from '../plugins/problem.js';
import { Configuration } from './configuration.js';

/** A configuration from nodes that code made. Code is strict: the constructor throws every error at once. */
export class NodeConfiguration extends Configuration {
  readonly #original: ConfigNode;

  constructor(root: ConfigNode) {
    super();
    this.#original = cloneNode(root);
    const errors = this.initialize().filter(({ severity }) => severity === 'error');
    if (errors.length > 0) throw new ConfigurationError(errors);
  }

  protected override parse(): ConfigNode {
    return cloneNode(this.#original);
  }

  protected override recreate(): Configuration {
    return new NodeConfiguration(this.#original);
  }
}
