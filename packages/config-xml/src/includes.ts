import { ConfigurationSource, type ConfigNode } from '@millrace/core';
import { platform, paths, Size } from '@millrace/core/internal';
import { configurationError, MAX_DEPTH, messageOf, toPath } from '@millrace/core/spi';
import { readXml } from './read-xml.js';

const MAX_INCLUDES = 1000;
const MAX_LENGTH = 8 * 1024 * 1024;
/** No system has longer paths, and to resolve one takes memory for each of its parts. */
const MAX_PATH = 32_767;

/** The root node of an XML file with its XIncludes in place, and the files that those named. */
export function readWithIncludes(main: ConfigurationSource): { root: ConfigNode; included: ConfigurationSource[] } {
  const included: ConfigurationSource[] = [];
  const size = new Size();
  let length = main.text.length;

  /** `chain` is the files that led here, this one last. */
  function expand(node: ConfigNode, chain: readonly string[], depth: number): ConfigNode[] {
    const refuse = (message: string): Error => configurationError(message, node.position);
    if (depth > MAX_DEPTH) throw refuse(`The elements and includes nest more than ${MAX_DEPTH} levels deep.`);
    const below = ({ children }: ConfigNode): ConfigNode[] =>
      children.flatMap((child) => expand(child, chain, depth + 1));
    if (node.type !== 'include') return [Object.assign(node, { children: below(node).slice() })];

    const { href, parse = 'xml', xpointer } = node.attributes as Record<string, string | undefined>;
    if (!href || parse !== 'xml' || xpointer)
      throw refuse('An include needs an href to a whole XML file, and takes no xpointer.');
    if (href.length > MAX_PATH) throw refuse('This href is longer than any path can be.');
    const fallback = node.children.find(({ type }) => type === 'fallback');
    let source: ConfigurationSource;
    try {
      const file = resolve(href, chain.at(-1)!);
      if (fallback && !platform.exists(file)) return below(fallback);
      source = ConfigurationSource.fromFile(file);
    } catch (error) {
      throw refuse(messageOf(error));
    }
    if (chain.includes(source.location))
      throw refuse(
        `The includes form a cycle: ${[...chain, source.location].map((file) => paths.nameOf(file)).join(' -> ')}.`,
      );
    length += source.text.length;
    if (included.push(source) > MAX_INCLUDES || length > MAX_LENGTH)
      throw refuse(`The includes pass the limit of ${MAX_INCLUDES} files or 8 MiB in all.`);
    return expand(readXml(source, size), [...chain, source.location], depth + 1);
  }

  const [root = { type: 'Configuration', attributes: {}, children: [] }] = expand(
    readXml(main, size),
    [main.location],
    0,
  );
  return { root, included };
}

function resolve(href: string, from: string): string {
  if (/^(?:file:\/|\w\w+:\/\/|classpath:)/.test(href)) return toPath(href);
  const relative = href
    .trim()
    .replace(/^file:/, '')
    .replaceAll('\\', '/');
  return paths.resolve(paths.folderOf(from), relative.replace(/(?:%[0-9a-f]{2})+/gi, decodeURIComponent));
}
