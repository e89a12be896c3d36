import type { Appender } from '../../event/contract.js';
import { attributeOf, type ConfigNode } from '../../plugins/node.js';
import { didYouMean } from '../../text/suggest.js';

/** An appender is built when it is first referred to, so the order in the file does not matter. */
interface Entry {
  build: (() => Appender | undefined) | undefined;
  isBuilding?: boolean;
  appender?: Appender | undefined;
}

/** The appenders of a configuration that is being built. */
export class NamedAppenders {
  readonly #entries = new Map<string, Entry>();
  /** The names inside elements that were left out, any of which may have been an appender's. */
  readonly #lost = new Set<string>();

  has(name: string): boolean {
    return this.#entries.has(name);
  }

  /** Adds one in place of any of that name. Returns what builds it, unless that has been done. */
  declare(name: string, build: Entry['build']): () => Appender | undefined {
    const entry: Entry = { build };
    this.#entries.set(name, entry);
    return () => built(entry);
  }

  lose(node: ConfigNode): void {
    const name = attributeOf(node, 'name');
    if (typeof name === 'string') this.#lost.add(name.trim());
    for (const child of node.children) this.lose(child);
  }

  /** Undefined if it was left out, which has been reported. Throws if there never was one. */
  get(name: string, suggests: boolean): Appender | undefined {
    const entry = this.#entries.get(name);
    if (!entry && this.#lost.has(name)) return undefined;
    if (!entry)
      throw new RangeError(`There is no appender "${name}".${suggests ? didYouMean(name, this.#entries.keys()) : ''}`);
    if (entry.isBuilding) throw new RangeError(`The appender "${name}" would feed itself.`);
    return built(entry);
  }
}

function built(entry: Entry): Appender | undefined {
  const { build } = entry;
  if (build) {
    Object.assign(entry, { build: undefined, isBuilding: true });
    Object.assign(entry, { appender: build(), isBuilding: false });
  }
  return entry.appender;
}
