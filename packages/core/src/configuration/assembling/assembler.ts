import { buildListed } from '../../appenders/use.js';
import type { Appender, Layout } from '../../event/contract.js';
import { WITHHOLDING } from '../../event/withheld.js';
import { messageOf } from '../../value/fields.js';
import type { Lookups } from '../../lookups/lookups.js';
import { attributeOf, MAX_DEPTH, type ConfigNode } from '../../plugins/node.js';
import type { Plugin, PluginScope } from '../../plugins/plugin.js';
import { configurationError, Lacking, type Position, type Problem } from '../../plugins/problem.js';
import { occupy, budgetRefusal, withBudget } from '../../runtime/budget.js';
import { configuring, workingFolder } from '../../runtime/configuring.js';
import { safeName } from '../../text/escape.js';
import { ANY_KIND, type Choice } from './arbiters.js';
import { Findings } from './findings.js';
import { hasRedactionAttribute, containsRedaction, isRedaction, WITHHOLDS } from './redaction.js';
import { containsRoot, isAttributeElement, pluginOf } from './identify.js';
import { containsMask, MASK_WITHHOLDS, withholding } from './masks.js';
import { explainMisfit } from './misfits.js';
import { NamedAppenders } from './named-appenders.js';
import { noteOrigin } from './origins.js';
import { bytesOf, MAX_DETAILED } from '../reading/size.js';
import { valuesOf } from './values.js';

/** A node, and the plugin that it asks for if there is one. */
interface Element {
  readonly node: ConfigNode;
  readonly plugin: Plugin | undefined;
}

/** The child nodes that an element's arbiters have chosen, and what was made of them for each of its slots. */
interface Inside {
  readonly nodes: ConfigNode[];
  readonly children: Record<string, unknown>;
  readonly hasLostChildren: boolean;
}

/** What the elements that a file may have very many of take on the heap once built. */
const BUILT_BYTES = new Map(Object.entries({ logger: 560, appenderRef: 130, property: 80 }));

/** In a route, a filter compares a value from an event with those of later events, so it has to stay as it is. */
const forComparing = (value: string): string => (value.includes('${') ? safeName(value) : value);

/** Each is sought among all the names. */
const MAX_SUGGESTIONS = 50;
const UNLISTED: Problem = { severity: 'error', message: '' };

/** Turns nodes into what their plugins make of them. A bad element is reported and left out; the rest is built. */
export class Assembler {
  /** Whether something that may hide secrets is wrong, so that some events go without their values. */
  withholds: boolean = false;
  /** Whether one stands where no policy can, so that all events must. */
  withholdsAll: boolean = false;
  /** Whether a root logger was among what is left out. */
  lostRoot: boolean = false;
  /** About how much of the heap the configuration takes. */
  bytes: number = 0;
  readonly #findings: Findings;
  readonly #appenders = new NamedAppenders();
  readonly #folder = workingFolder();
  #depth = 0;
  /** How many plugins have created nothing, and so are missing from their parents. */
  #blanks = 0;
  /** How many masks are wrong or left out. */
  #brokenMasks = 0;
  #made = 0;
  #refusal: Error | undefined;

  constructor(report: (problem: Problem) => void) {
    this.#findings = new Findings(report);
  }

  /** Builds the root. Throws a ConfigurationError if it expands past the limit. */
  assemble(root: ConfigNode, plugin: Plugin, lookups: Lookups): unknown {
    const [product, bytes] = withBudget(() => this.#build(root, plugin, lookups));
    this.bytes = bytes;
    this.#findings.close();
    return product;
  }

  #build(node: ConfigNode, plugin: Plugin | undefined, lookups: Lookups): unknown {
    if (!plugin) return undefined;
    const errorsBefore = this.#findings.errors;
    const product = this.#attempt(node, plugin, lookups);
    const refusal = budgetRefusal();
    if (refusal) throw (this.#refusal ??= configurationError(refusal, node.position));
    if (this.#findings.errors === errorsBefore) return product;
    if (isRedaction(plugin)) return this.#standIn(node);
    if (plugin.kind === 'replace' || (plugin.kind === 'layout' && !product && containsMask(node))) this.#brokenMasks++;
    const substitute = product === undefined ? plugin.substitute?.(node, lookups) : undefined;
    if (!substitute) return product;
    this.#withhold(node, substitute.message);
    return substitute.product;
  }

  #standIn(node: ConfigNode): unknown {
    this.#withhold(node, WITHHOLDS);
    return WITHHOLDING;
  }

  #withhold({ position }: ConfigNode, message: string): void {
    this.#findings.add({ severity: 'warn', message, position }, true);
    this.withholds = true;
  }

  #attempt(node: ConfigNode, plugin: Plugin, lookups: Lookups): unknown {
    const errorsBefore = this.#findings.errors;
    this.#depth++;
    try {
      if (this.#depth > MAX_DEPTH) throw new RangeError(`Elements or references nest more than ${MAX_DEPTH} deep.`);
      occupy(
        this.#depth === 1 && plugin.kind === 'configuration' ? bytesOf(node) : (BUILT_BYTES.get(plugin.kind) ?? 1000),
      );
      return this.#create(node, plugin, lookups);
    } catch (error) {
      if (error instanceof Lacking && this.#findings.errors > errorsBefore) return undefined;
      const name = attributeOf(node, 'name');
      return this.#error(
        `${plugin.name}${typeof name === 'string' ? ` "${name}"` : ''}: ${messageOf(error)}`,
        node.position,
      );
    } finally {
      this.#depth--;
    }
  }

  #create(node: ConfigNode, plugin: Plugin, lookups: Lookups): unknown {
    const [errorsBefore, blanksBefore] = [this.#findings.errors, this.#blanks];
    const { nodes, children, hasLostChildren } = this.#inside(node, plugin, lookups);
    const { values, given, report } = valuesOf({ ...node, children: nodes }, plugin, lookups, this.#findings, {
      hasLostChildren,
      onBrokenMask: () => this.#brokenMasks++,
    });
    if (!values) return undefined;
    if (plugin.allOrNothing && this.#findings.errors > errorsBefore)
      throw new RangeError('It is left out, because of the mistakes in it.');
    if (plugin.allOrNothing && this.#blanks > blanksBefore)
      throw new RangeError('It is left out, because the create of a plugin in it returned nothing.');

    const scope: PluginScope = {
      lookups,
      report,
      appender: (name) => this.#appenderNamed(name),
      build: (child, others = lookups) => configuring(this.#folder, () => this.#build(child, pluginOf(child), others)),
    };
    const product = plugin.create({ ...values, ...children } as Parameters<Plugin['create']>[0], scope);
    if (product === undefined) this.#blanks++;
    if (++this.#made <= MAX_DETAILED || !BUILT_BYTES.has(plugin.kind))
      noteOrigin(product, { type: plugin.name, attributes: given, children });
    return product;
  }

  /** Chooses and builds an element's children. What may have hidden secrets, and is wrong, gets a stand-in. */
  #inside(node: ConfigNode, plugin: Plugin, lookups: Lookups): Inside {
    const [errorsBefore, masksBefore] = [this.#findings.errors, this.#brokenMasks];
    // Properties come first, since even an arbiter beside them may use them.
    const early =
      plugin.kind === 'configuration' ? node.children.filter((child) => pluginOf(child)?.kind === 'properties') : [];
    for (const child of early) this.#build(child, pluginOf(child), lookups);
    const leftOut: ConfigNode[] = [];
    const rest = node.children.filter((child) => !early.includes(child));
    const nodes = this.#chosen(rest, plugin, lookups, leftOut);

    const elements = nodes.filter((child) => !isAttributeElement(child, plugin));
    const children = this.#buildChildren(elements, plugin, lookups, leftOut);
    const hasLostChildren = this.#findings.errors > errorsBefore;
    for (const child of leftOut) if (containsRedaction(child, plugin)) this.#replaceRedaction(child, plugin, children);
    const hasLayout = plugin.children?.layout?.kind === 'layout';
    if ((hasLayout || plugin.kind === 'layout') && leftOut.some(containsMask)) this.#brokenMasks++;
    if (hasLayout && this.#brokenMasks > masksBefore) {
      children.layout = withholding(children.layout as Layout | undefined);
      this.#withhold(node, MASK_WITHHOLDS);
    }
    if (hasRedactionAttribute(node, plugin)) this.#replaceRedaction(node, plugin, children);
    return { nodes, children, hasLostChildren };
  }

  #replaceRedaction(node: ConfigNode, parent: Plugin, children: Record<string, unknown>): void {
    const standIn = this.#standIn(node);
    const [name, slot] = Object.entries(parent.children ?? {}).find(([, { kind }]) => kind === 'rewritePolicy') ?? [];
    if (!name || slot!.deferred) this.withholdsAll = true;
    else children[name] = slot!.many ? [...(children[name] as unknown[]), standIn] : standIn;
  }

  /** The nodes, with each arbiter replaced by what it chooses. One that fails is added to `leftOut`. */
  #chosen(nodes: readonly ConfigNode[], parent: Plugin, lookups: Lookups, leftOut: ConfigNode[]): ConfigNode[] {
    if (parent.kind === 'arbiter') return [...nodes];
    return nodes.flatMap((node) => {
      const plugin = isAttributeElement(node, parent) ? undefined : pluginOf(node);
      if (plugin?.kind !== 'arbiter') return node;
      const errorsBefore = this.#findings.errors;
      const choice = this.#build(node, plugin, lookups) as Choice | undefined;
      if (this.#findings.errors > errorsBefore) this.#leaveOut(node, leftOut);
      return this.#chosen(choice?.nodes ?? [], parent, lookups, leftOut);
    });
  }

  #leaveOut(node: ConfigNode, leftOut: ConfigNode[]): void {
    leftOut.push(node);
    this.#appenders.lose(node);
    this.lostRoot ||= containsRoot(node);
  }

  #buildChildren(
    nodes: readonly ConfigNode[],
    parent: Plugin,
    lookups: Lookups,
    leftOut: ConfigNode[],
  ): Record<string, unknown> {
    const slots = Object.entries(parent.children ?? {});
    // What an arbiter holds is looked at only if it is chosen.
    if (slots[0]?.[1].kind === ANY_KIND) return { [slots[0][0]]: nodes };

    const elements = nodes.map((node): Element => ({ node, plugin: pluginOf(node) }));
    for (const { node, plugin } of elements) {
      if (plugin && slots.some(([, { kind }]) => kind === plugin.kind)) continue;
      const { severity, message } = this.#findings.isFull ? UNLISTED : explainMisfit(node, plugin, parent);
      this.#findings.add({ severity, message, position: node.position });
      if (severity !== 'info') this.#leaveOut(node, leftOut);
    }
    if (parent.kind === 'appenders') return { appenders: this.#buildAppenders(elements, lookups) };

    const children: Record<string, unknown> = {};
    for (const [name, { kind, many, deferred, escape = kind === 'filter' ? forComparing : undefined }] of slots) {
      const fitting = elements.filter(({ plugin }) => plugin?.kind === kind);
      for (const { node, plugin } of many ? [] : fitting.splice(1)) {
        const hint = kind === 'filter' ? ' Put them in Filters.' : '';
        this.#error(`${parent.name} takes one ${name}, so this ${plugin!.name} is left out.${hint}`, node.position);
        if (kind === 'replace' || kind === 'layout') leftOut.push(node);
      }
      const inner = escape ? lookups.escaping(escape) : lookups;
      const built = fitting.map(({ node, plugin }) => (deferred ? node : this.#build(node, plugin, inner)));
      children[name] = many ? built.filter((child) => child !== undefined) : built[0];
    }
    return children;
  }

  #buildAppenders(elements: readonly Element[], lookups: Lookups): Appender[] {
    const own = new Map<string, () => Appender | undefined>();
    for (const { node, plugin } of elements) {
      const written = attributeOf(node, 'name') ?? plugin?.attributes.name?.default;
      const name = written === undefined ? undefined : lookups.resolveOrKeep(String(written), {}).trim();
      if (name === undefined) {
        for (const value of Object.values(node.attributes))
          this.#appenders.lose({ ...node, attributes: { name: value } });
        // Building it says what is missing.
        if (plugin?.kind === 'appender') this.#build(node, plugin, lookups);
        continue;
      }
      if (this.#appenders.has(name))
        this.#findings.add({
          severity: 'warn',
          message: `There is more than one appender "${name}". The last is used.`,
          position: node.position,
        });
      const build = (): Appender | undefined => {
        const errorsBefore = this.#findings.errors;
        const appender = buildListed(() => this.#build(node, plugin, lookups) as Appender | undefined);
        if (appender || this.#findings.errors > errorsBefore) return appender;
        return this.#error(`The appender "${name}" could not be made: its plugin returned nothing.`, node.position);
      };
      own.set(name, this.#appenders.declare(name, plugin?.kind === 'appender' ? build : undefined));
    }
    return [...own.values()].flatMap((built) => built() ?? []);
  }

  #appenderNamed(name: string): Appender {
    const appender = this.#appenders.get(name, this.#findings.errors < MAX_SUGGESTIONS);
    if (appender) return appender;
    // It is an error for whatever refers to it too, though one that has been reported.
    this.#findings.errors++;
    throw new Lacking(`The appender "${name}" could not be made.`);
  }

  #error(message: string, position: Position | undefined): undefined {
    this.#findings.add({ severity: 'error', message, position });
    return undefined;
  }
}
