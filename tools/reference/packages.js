// The table of which package has which export and element. The rest of its page is written by hand.
import fs from 'node:fs';
import { outlines } from '../build/outline.js';
import { packages, ROOT, subpaths } from '../build/workspace.js';
import { plugins } from './plugins.js';

const code = (names) => names.map((name) => `\`${name}\``).join(', ');

/** The snapshot has the types too, which a module does not show. */
export function exportsOf(specifier) {
  const sections = fs.readFileSync(`${ROOT}/tools/api/api.txt`, 'utf8').split('\n\n');
  const [, ...names] = sections.map((text) => text.trim().split('\n')).find(([title]) => title === `// ${specifier}`);
  return names;
}

function row(home, entry, formats) {
  const isIndex = entry === home.entries[0];
  const subpath = subpaths.find(({ target }) => target === entry);
  const inMillrace = subpath ? [`millrace/${subpath.name}`] : isIndex && home.entry === '.' ? ['millrace'] : [];
  const elements = plugins.filter((plugin) => isIndex && plugin.home === home.name);
  const cells = [
    code([entry.specifier]) + (isIndex ? `: ${home.manifest.description}` : ''),
    code(inMillrace),
    code(exportsOf(entry.specifier)),
    code([
      ...(isIndex ? formats.flatMap(({ types }) => types.map((type) => `log4j2${type}`)) : []),
      ...elements.flatMap(({ name, aliases = [] }) => [name, ...aliases]),
    ]),
  ];
  return `| ${cells.join(' | ')} |`;
}

export async function packagesPage() {
  const found = await outlines();
  const rows = packages.flatMap((home) =>
    home.entries
      .filter(({ name }) => name !== 'internal')
      .map((entry) => row(home, entry, found[home.folder]?.formats ?? [])),
  );
  const table = [
    '| Package | In `millrace`, import | Exports | Files and elements |',
    '| --- | --- | --- | --- |',
    ...rows,
  ];
  const page = fs.readFileSync(`${ROOT}/docs/packages.md`, 'utf8');
  return page.replace(/(?<=<!-- prettier-ignore -->\n)(?:\|.*\n)+/, () => `${table.join('\n')}\n`);
}
