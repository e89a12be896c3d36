import type { ConfigNode } from '@millrace/core';
import { declaredName, findPlugin, typeOf } from '@millrace/core/spi';

/** A bare yes, no, on or off. Log4j reads each as a boolean, which is not what `level: off` means. */
class Word {
  private constructor(readonly text: string) {}

  static of(text: string): Word | undefined {
    return /^(?:[Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF)$/.test(text) ? new Word(text) : undefined;
  }

  get truth(): string {
    return String(/^(?:yes|on)$/i.test(this.text));
  }

  toString(): string {
    return this.text;
  }
}

/** Nearly every value stays as it was typed: 0640 and 1.10 are the plugins' to read. */
export function plain(text: string): unknown {
  return /^(?:|~|null)$/.test(text) ? null : (Word.of(text) ?? text);
}

/** Turns each Word into text: true or false in a boolean attribute or a property, and otherwise as it was typed. */
export function settleBooleans(root: ConfigNode): void {
  const properties: [node: ConfigNode, key: string, word: Word][] = [];
  /** The names that boolean attributes look up. */
  const asked = new Set<string>();

  function visit(node: ConfigNode): void {
    for (const [key, value] of Object.entries(node.attributes)) {
      if (value instanceof Word) {
        if (/^property value$/i.test(`${node.type} ${key}`)) properties.push([node, key, value]);
        else node.attributes[key] = takesBoolean(node, key) ? value.truth : value.text;
      } else if (typeof value === 'string' && value.includes('${') && takesBoolean(node, key)) {
        for (const [, name] of value.matchAll(/\$\{(?:\w+:(?!-))?([^${}:]+)/g)) asked.add(name!);
      }
    }
    node.children.forEach(visit);
  }

  visit(root);
  for (const [{ attributes }, key, word] of properties) {
    const mayBeLevel = /^off$/i.test(word.text) && !asked.has(String(attributes.name));
    attributes[key] = mayBeLevel ? word.text : word.truth;
  }
}

function takesBoolean(node: ConfigNode, key: string): boolean {
  const plugin = findPlugin(typeOf(node));
  return plugin?.attributes[declaredName(plugin, key) ?? '']?.type === 'boolean';
}
