import type { ConfigNode, Configuration, FilterResult, LevelLike } from '@millrace/core';
import { wrongArgument } from '@millrace/core/internal';
import { findPlugin, NodeConfiguration } from '@millrace/core/spi';
import type { AttributesOf, PluginName } from './attributes.js';
import { ComponentBuilder, type Component } from './component-builder.js';
import { merged } from './usual/merge.js';
import { usualNodes } from './usual/nodes.js';
import type { AnyLevel, ConfigureOptions } from './usual/options.js';
import { toJson } from './writing/json.js';
import { toXml } from './writing/xml.js';

/** The element that holds each kind of component. Others sit in the root. */
const SECTIONS = new Map([
  ['property', 'Properties'],
  ['customLevel', 'CustomLevels'],
  ['appender', 'Appenders'],
  ['logger', 'Loggers'],
]);

type Given<Type extends string> = Partial<AttributesOf<NoInfer<Type>>>;

/** Log4j's name for what a builder builds. */
export type BuiltConfiguration = Configuration;

/** Builds a configuration in code, as Log4j's ConfigurationBuilder does. */
export class ConfigurationBuilder<Built extends Configuration = Configuration> {
  readonly #root = new ComponentBuilder<'Configuration'>('Configuration');
  readonly #added: ConfigNode[] = [];
  /** Known to be appenders even if their type is misspelt, so that the error says what was meant. */
  readonly #appenders = new WeakSet<ConfigNode>();
  readonly #usual: readonly ConfigNode[];

  /** @internal */
  constructor(usual: readonly ConfigNode[] = []) {
    this.#usual = usual;
  }

  setConfigurationName(name: string): this {
    this.#root.addAttribute('name', name);
    return this;
  }

  /** Sets the least severe of Millrace's own messages that is shown. */
  setStatusLevel(level: LevelLike): this {
    this.#root.addAttribute('status', level);
    return this;
  }

  /** Inside a ConfigurationFactory: runs the factory again when the file that it was given changes. */
  setMonitorInterval(seconds: number | `${number}`): this {
    this.#root.addAttribute('monitorInterval', seconds);
    return this;
  }

  /** Sets how long flush and shutdown wait for a stream or a collector. */
  setShutdownTimeout(milliseconds: number, ...unit: []): this {
    if (unit.length > 0) wrongArgument('setShutdownTimeout takes milliseconds alone', (unit as unknown[])[0]);
    this.#root.addAttribute('shutdownTimeout', milliseconds);
    return this;
  }

  /** Defines `${name}`. */
  addProperty(name: string, value: string): this {
    return this.add(this.newProperty(name, value));
  }

  /** Adds an appender, a logger, a configuration-wide filter or rewrite policy, a property, a custom level or a service. */
  add(component: Component): this {
    if (!component?.node) throw new TypeError("Only what a builder's new… methods return can be added to it.");
    this.#added.push(component.node);
    return this;
  }

  newAppender<Type extends PluginName<'appender'>>(
    name: string,
    type: Type,
    attributes?: Given<Type>,
  ): ComponentBuilder<Type> {
    const appender = new ComponentBuilder<Type>(type, attributes);
    appender.node.attributes = { name, ...appender.node.attributes };
    this.#appenders.add(appender.node);
    return appender;
  }

  newAppenderRef(ref: string): ComponentBuilder<'AppenderRef'> {
    return new ComponentBuilder('AppenderRef', { ref });
  }

  newLayout<Type extends PluginName<'layout'>>(type: Type, attributes?: Given<Type>): ComponentBuilder<Type> {
    return new ComponentBuilder(type, attributes);
  }

  newFilter<Type extends PluginName<'filter'>>(type: Type, attributes?: Given<Type>): ComponentBuilder<Type>;
  newFilter<Type extends PluginName<'filter'>>(
    type: Type,
    onMatch: FilterResult,
    onMismatch?: FilterResult,
    attributes?: Given<Type>,
  ): ComponentBuilder<Type>;
  newFilter(type: string, onMatch?: FilterResult | object, onMismatch?: FilterResult, attributes?: object): Component {
    if (typeof onMatch === 'object' && onMismatch) wrongArgument('newFilter takes its attributes last', onMismatch);
    return new ComponentBuilder(type, typeof onMatch === 'object' ? onMatch : { onMatch, onMismatch, ...attributes });
  }

  newLogger(name: string, level?: LevelLike, includeLocation?: boolean): ComponentBuilder<'Logger'> {
    return new ComponentBuilder('Logger', { name, level, includeLocation });
  }

  newAsyncLogger(name: string, level?: LevelLike, includeLocation?: boolean): ComponentBuilder<'AsyncLogger'> {
    return new ComponentBuilder('AsyncLogger', { name, level, includeLocation });
  }

  newRootLogger(level?: LevelLike, includeLocation?: boolean): ComponentBuilder<'Root'> {
    return new ComponentBuilder('Root', { level, includeLocation });
  }

  newAsyncRootLogger(level?: LevelLike, includeLocation?: boolean): ComponentBuilder<'AsyncRoot'> {
    return new ComponentBuilder('AsyncRoot', { level, includeLocation });
  }

  newProperty(name: string, value: string): ComponentBuilder<'Property'> {
    return new ComponentBuilder('Property', { name, value });
  }

  newCustomLevel(name: string, intLevel: number): ComponentBuilder<'CustomLevel'> {
    return new ComponentBuilder('CustomLevel', { name, intLevel });
  }

  newKeyValuePair(key: string, value: string): ComponentBuilder<'KeyValuePair'> {
    return new ComponentBuilder('KeyValuePair', { key, value });
  }

  /** Any plugin, your own too. */
  newComponent<Type extends PluginName>(type: Type, attributes?: Given<Type>): ComponentBuilder<Type>;
  /** Any plugin that has a name, and perhaps a value. */
  newComponent<Type extends PluginName>(name: string, type: Type, value?: string): ComponentBuilder<Type>;
  newComponent(first: string, second?: string | object, value?: string): Component {
    return typeof second === 'string'
      ? new ComponentBuilder(second, { name: first, value })
      : new ComponentBuilder(first, second);
  }

  /** Checks everything and opens nothing. Throws a ConfigurationError that lists every problem. */
  build(): Built {
    return new NodeConfiguration(this.#tree()) as Configuration as Built;
  }

  /** The text of a `log4j2.xml` that says the same. Throws if an attribute is a live object, such as a stream. */
  toXml(): string {
    return toXml(this.#tree());
  }

  /** The text of a `log4j2.json` that says the same. Throws if an attribute is a live object, such as a stream. */
  toJson(): string {
    return toJson(this.#tree());
  }

  #tree(): ConfigNode {
    const sectionOf = (node: ConfigNode): string | undefined =>
      SECTIONS.get(this.#appenders.has(node) ? 'appender' : (findPlugin(node.type)?.kind ?? ''));
    const nodes = merged(this.#usual, this.#added, sectionOf);
    const sections = [...SECTIONS.values()]
      .map((type): ConfigNode => ({
        type,
        attributes: {},
        children: nodes.filter((node) => sectionOf(node) === type),
      }))
      .filter(({ children }) => children.length > 0);
    return { ...this.#root.node, children: [...sections, ...nodes.filter((node) => !sectionOf(node))] };
  }
}

/** Starts from what `configure` makes of these options. Its appenders are called `console` and `file`. */
export function newConfigurationBuilder<
  const Root extends AnyLevel,
  const Levels extends Record<string, unknown>,
  const Roll extends string,
  const Size extends string,
  const Age extends string,
>(options: ConfigureOptions<Root, Levels, Roll, Size, Age>): ConfigurationBuilder;
// The last signature is the one that counts where the function is passed on.
/** Starts an empty configuration. */
export function newConfigurationBuilder(): ConfigurationBuilder;
export function newConfigurationBuilder(options?: ConfigureOptions): ConfigurationBuilder {
  return new ConfigurationBuilder(typeof options === 'object' && options !== null ? usualNodes(options) : []);
}

/** Where Log4j has `newConfigurationBuilder`. */
export const ConfigurationBuilderFactory = { newConfigurationBuilder };
