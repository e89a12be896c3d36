import type { ConfigNode } from '@millrace/core';
import { wrongArgument } from '@millrace/core/internal';
import { declaredName, findPlugin } from '@millrace/core/spi';
import type { AttributesOf } from './attributes.js';

/** Any part of a configuration that is being built. */
export interface Component {
  /** The plain node that it stands for. */
  readonly node: ConfigNode;
}

/** One element of a configuration that is being built. For a known plugin, its attributes are checked at compile time. */
export class ComponentBuilder<Type extends string = string> implements Component {
  readonly node: ConfigNode;

  constructor(type: string, attributes: object = {}) {
    if (typeof attributes !== 'object') wrongArgument(`The attributes of ${type} must be an object`, attributes);
    const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
    this.node = {
      type,
      attributes: Object.fromEntries(given.map(([name, value]) => [name, written(type, name, value)])),
      children: [],
    };
  }

  addAttribute<Name extends keyof AttributesOf<Type> & string>(name: Name, value: AttributesOf<Type>[Name]): this {
    this.node.attributes = { ...this.node.attributes, [name]: written(this.node.type, name, value) };
    return this;
  }

  /** Adds a child: a layout, a filter, an appender reference, a policy or any other. */
  add(child: Component): this {
    if (!child?.node)
      throw new TypeError(`Only what a builder's new… methods return can be added to ${this.node.type}.`);
    this.node.children.push(child.node);
    return this;
  }

  /** The same as `add`. */
  addComponent(child: Component): this {
    return this.add(child);
  }
}

/** A list is written with commas, as in a file. */
function written(type: string, name: string, value: unknown): unknown {
  const plugin = Array.isArray(value) ? findPlugin(type) : undefined;
  return plugin?.attributes[declaredName(plugin, name) ?? name]?.isList ? (value as unknown[]).join() : value;
}

/** Log4j's name for the builder of any appender. */
export type AppenderComponentBuilder = ComponentBuilder;

/** Log4j's name for the builder of any layout. */
export type LayoutComponentBuilder = ComponentBuilder;
