import type { ConfigNode } from '@millrace/core';

/** What a component is known by, if no two may have it. */
function identityOf({ type, attributes }: ConfigNode, section: string | undefined): string | undefined {
  if (section !== 'Appenders' && section !== 'Loggers') return undefined;
  return `${section} ${/root/i.test(type) && section === 'Loggers' ? '' : String(attributes.name)}`;
}

/** The usual nodes and those that were added. An added appender replaces a usual one of its name; a logger adds to one. */
export function merged(
  usual: readonly ConfigNode[],
  added: readonly ConfigNode[],
  sectionOf: (node: ConfigNode) => string | undefined,
): ConfigNode[] {
  const left = [...usual];
  const own = added.map((node) => {
    const identity = identityOf(node, sectionOf(node));
    const at = left.findIndex((each) => identity !== undefined && identityOf(each, sectionOf(each)) === identity);
    const [before] = at < 0 ? [] : left.splice(at, 1);
    if (!before || sectionOf(node) === 'Appenders') return node;
    const refs = before.children.filter(({ attributes: { ref } }) =>
      node.children.every(({ attributes }) => attributes.ref !== ref),
    );
    const attributes = { ...before.attributes, ...node.attributes };
    return { ...node, attributes, children: [...refs, ...node.children] };
  });
  return [...left, ...own];
}
