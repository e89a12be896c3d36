/** Each node under `root`, in order, with the lines that lead to it. */
export function branches<Node>(
  root: Node,
  childrenOf: (node: Node) => readonly Node[],
): [branch: string, node: Node][] {
  const rowsOf = (node: Node, branch: string, margin: string): [string, Node][] => [
    [branch, node],
    ...childrenOf(node).flatMap((child, index, all) => {
      const isLast = index === all.length - 1;
      return rowsOf(child, margin + (isLast ? '└─ ' : '├─ '), margin + (isLast ? '   ' : '│  '));
    }),
  ];
  return rowsOf(root, '', '');
}
