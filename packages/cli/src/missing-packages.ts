import type { ConfigNode, Problem } from '@millrace/core';
import { fs, packageFor, path } from '@millrace/core/internal';
import { typeOf } from '@millrace/core/spi';

/** The dependencies of the application in the working folder. */
function listed(): string[] {
  try {
    const lists = JSON.parse(fs.readFileSync('package.json', 'utf8').trim()) as Record<string, object>;
    return Object.keys({ ...lists.dependencies, ...lists.optionalDependencies, ...lists.devDependencies });
  } catch {
    return [];
  }
}

/** The command has every package. An application that installs them one by one may lack some that its file needs. */
export function missingPackages(root: ConfigNode): Problem[] {
  const known = new Set(listed());
  if (!known.has('@millrace/core') || known.has('millrace')) return [];
  const problems: Problem[] = [];

  function need(name: string, { position }: ConfigNode): void {
    const home = packageFor(name);
    if (!home || known.has(home)) return;
    known.add(home);
    problems.push({ severity: 'warn', message: `${name} needs ${home}, which package.json does not list.`, position });
  }

  function visit(node: ConfigNode): void {
    need(typeOf(node), node);
    node.children.forEach(visit);
  }

  need(path.extname(root.position?.file ?? ''), root);
  visit(root);
  return problems;
}
