import type { ConfigNode, ConfigurationSource, Problem } from '@millrace/core';
import { attributeOf, checkWidth, mentionsRedaction, mentionsMask, Size } from '@millrace/core/internal';
import { configurationError, didYouMean, type Position } from '@millrace/core/spi';
import { keyTree, takeBranch, type Branch } from './key-tree.js';
import { parseProperties, type Entry } from './parse-properties.js';

const MAX_PROBLEMS = 1000;
const SECTIONS = ['property', 'customLevel', 'filter', 'rewritePolicy', 'appender', 'logger', 'rootLogger', 'script'];

/** The root node of a `log4j2.properties` file. */
export function readProperties(source: ConfigurationSource): ConfigNode {
  return new Reader(parseProperties(source)).root();
}

class Reader {
  readonly #tree: Branch;
  readonly #size = new Size();
  readonly #problems: Problem[] = [];

  constructor(entries: Iterable<Entry>) {
    this.#tree = keyTree(this.#checked(entries));
  }

  *#checked(entries: Iterable<Entry>): Generator<Entry> {
    for (const entry of entries) {
      const { key, position } = entry;
      if (/^log4j\.(?:rootLogger|rootCategory|appender\.|logger\.)/.test(key))
        throw configurationError('This is a Log4j 1 file. Millrace reads the configuration of Log4j 2.', position);
      if (losesBackslash(entry))
        this.#report(
          'warn',
          'A single backslash is an escape here, and is lost. In a Windows path, double it or use /.',
          position,
        );
      yield entry;
    }
  }

  root(): ConfigNode {
    const named = (section: string, type: string, attribute: string): ConfigNode[] =>
      this.#members(section).map(({ word, entry }) =>
        element(type, entry?.position, { name: word, [attribute]: entry?.value }),
      );
    const rootLogger = takeBranch(this.#tree, 'rootLogger');
    const loggers = this.#members('logger', 'loggers').flatMap((branch) => this.#named(branch));
    const sections = Object.entries({
      Properties: named('property', 'Property', 'value'),
      CustomLevels: named('customLevel', 'CustomLevel', 'intLevel'),
      Scripts: this.#members('script', 'scripts').flatMap((branch) => this.#typed(branch)),
      Filters: this.#members('filter', 'filters').flatMap((branch) => this.#typed(branch)),
      Appenders: this.#members('appender', 'appenders').flatMap((branch) => this.#typed(branch)),
      Loggers: rootLogger ? [...loggers, this.#logger(rootLogger, 'Root')] : loggers,
    });
    const policies = this.#members('rewritePolicy').flatMap((branch) => orUnknownPolicy(this.#typed(branch), branch));
    const others: ConfigNode[] = [];
    for (const branch of this.#tree.branches.values()) {
      const { word, position, branches } = branch;
      if (branches.size === 0) continue;
      if (branches.has('type') && !mentionsPolicy(branch)) {
        others.push(...this.#typed(takeBranch(this.#tree, word)!));
        continue;
      }
      if (mentionsPolicy(branch)) policies.push(...orUnknownPolicy([], branch));
      this.#report('error', `No key starts with "${word}.".${didYouMean(word, SECTIONS)}`, position);
      takeBranch(this.#tree, word);
    }
    const root = this.#element('Configuration', this.#tree);
    root.children = root.children.concat(policies, others);
    for (const [type, children] of sections)
      if (children.length > 0) root.children.push({ ...element(type, children[0]!.position), children });
    return { ...root, problems: this.#problems, mayBeCut: true };
  }

  /** The branches of a section. Where a list such as `appenders = a, b` is given, only those count. */
  #members(section: string, listKey: string = ''): Branch[] {
    const members = takeBranch(this.#tree, section)?.branches ?? new Map<string, Branch>();
    const list = listKey && this.#tree.branches.get(listKey)?.entry;
    if (!list) return [...members.values()];
    takeBranch(this.#tree, listKey);
    const listed = new Set(words(list.value));
    for (const { word, position } of members.values()) {
      if (!listed.has(word))
        this.#report('warn', `${section}.${word} is left out, because "${list.key}" does not list it.`, position);
    }
    return [...listed].flatMap(
      (word) =>
        members.get(word) ??
        this.#report(
          'error',
          `There is no ${section}.${word}.${this.#problems.length < 20 ? didYouMean(word, members.keys()) : ''}`,
          list.position,
        ),
    );
  }

  /** The element of a branch whose `type` names it. */
  #typed(branch: Branch): ConfigNode[] {
    const type = takeBranch(branch, 'type')?.entry;
    if (!type) return this.#report('error', `The keys of "${branch.word}" need a "type" among them.`, branch.position);
    return [{ ...this.#element(type.value.trim(), branch), position: type.position }];
  }

  /** Spring's `logger.a.b = debug` is a common slip here, and its words would each be taken for something else. */
  #named(branch: Branch): ConfigNode[] {
    const { word, branches, position } = branch;
    if (branches.has('name') || /root/i.test(branches.get('type')?.entry?.value ?? ''))
      return [this.#logger(branch, 'Logger')];
    const message = `logger.${word} needs the attribute "name", which is never part of a key. Write logger.${word}.name = a.b and logger.${word}.level = debug.`;
    return this.#report('error', message, position);
  }

  /** `logger.x = INFO, a, b` is short for a level and references. */
  #logger(branch: Branch, type: string): ConfigNode {
    // Log4j takes every reference, whether these list it or not.
    for (const list of ['appenderRefs', 'filters'])
      if (branch.branches.get(list.toLowerCase())?.branches.size === 0) takeBranch(branch, list);
    const given = takeBranch(branch, 'type')?.entry?.value.trim();
    const node = this.#element(given ?? type, branch);
    // The keys are let go as their nodes are made, so that the two are never held whole at once.
    branch.branches.clear();
    if (!branch.entry) return node;
    const { value, position } = branch.entry;
    // A lookup may have commas in its default or in its value, so it is split only once it has been resolved.
    if (value.includes('${')) return { ...node, attributes: { ...node.attributes, levelAndRefs: value } };
    const [level, ...refs] = value.split(',', 2000).map((word) => word.trim());
    checkWidth(refs.length, () => position);
    if (level && attributeOf(node, 'level') === undefined) node.attributes.level = level;
    for (const ref of refs) if (ref) node.children.push(element('AppenderRef', position, { ref }));
    return node;
  }

  #element(type: string, { branches, position }: Branch): ConfigNode {
    const leaves = [...branches.values()].filter((branch) => branch.branches.size === 0);
    checkWidth(leaves.length, () => position);
    const node = element(type, position, Object.fromEntries(leaves.map(({ word, entry }) => [word, entry!.value])));
    if (this.#size.isDetailed())
      node.attributePositions = Object.fromEntries(leaves.map(({ word, entry }) => [word, entry!.position]));
    node.children = [...branches]
      .flatMap(([key, branch]) => {
        if (branch.branches.size === 0) return [];
        const hasMask = containsMask(branch);
        const nodes = this.#children(key, branch);
        // A mask that cannot be read must not just be missing either.
        if (nodes.length === 0 && hasMask) return [element('Replace', branch.position)];
        return type.toLowerCase() === 'rewrite' && key !== 'filter' ? orUnknownPolicy(nodes, branch) : nodes;
      })
      .slice();
    return node;
  }

  /** `appenderRef` and `filter` hold one element, or a name for each of several. */
  #children(key: string, branch: Branch): ConfigNode[] {
    const isGroup =
      (key === 'appenderref' || key === 'filter') &&
      [...branch.branches.values()].every(({ branches }) => branches.size > 0);
    const members = isGroup ? [...branch.branches.values()] : [branch];
    const nodes = members.flatMap((member) =>
      key === 'appenderref' && !member.branches.has('type')
        ? this.#element('AppenderRef', member)
        : this.#typed(member),
    );
    return key === 'filter' && nodes.length > 1 ? [{ ...element('Filters', branch.position), children: nodes }] : nodes;
  }

  #report(severity: Problem['severity'], message: string, position: Position | undefined): [] {
    if (this.#problems.length < MAX_PROBLEMS) this.#problems.push({ severity, message, position });
    return [];
  }
}

/** A rewrite policy that cannot be read must not just be missing, or its secrets would be written. */
function orUnknownPolicy(nodes: ConfigNode[], { position }: Branch): ConfigNode[] {
  return nodes.length > 0 ? nodes : [element('rewritePolicy', position)];
}

function mentionsPolicy({ word, entry, branches }: Branch): boolean {
  return (
    mentionsRedaction(`${word} ${word === 'type' ? entry?.value : ''}`) || [...branches.values()].some(mentionsPolicy)
  );
}

function containsMask({ word, entry, branches }: Branch): boolean {
  return /^replace(?:ment)?$/i.test(word) || mentionsMask(entry?.value) || [...branches.values()].some(containsMask);
}

function element(type: string, position: Position | undefined, attributes: Record<string, unknown> = {}): ConfigNode {
  return { type, attributes, children: [], position };
}

function words(list: string): string[] {
  return list.split(',').flatMap((word) => word.trim() || []);
}

/** Whether an entry looks like a Windows path whose backslashes were not doubled. */
function losesBackslash({ key, written }: Entry): boolean {
  const isPath = /(?:fileName|filePattern|basePath)$/i.test(key) || /^[a-z]:\\/i.test(written);
  return isPath && /\\[\w$%]/.test(written.replace(/\\\\|\\u[0-9a-f]{4}/gi, ''));
}
