// The line under each sample of the manual that says which packages it needs. It is worked out from the sample's text.
import { packages, subpaths } from '../build/workspace.js';
import { exportsOf } from './packages.js';
import { plugins } from './plugins.js';

const SAMPLE = /^( *)```(\w+)\n([^]*?)^\1```\n(?:\n *<sub>Needs .*<\/sub>\n)?/gm;

/** The options of `configure` that stand for another package's elements. */
const OPTIONS = {
  '@millrace/layout-json': /'json'|\bfile: (?!false)(?!.*format: 'text')/,
  '@millrace/rolling-file': /\b(?:roll|maxSize): /,
  '@millrace/routing': /\b(?:redact|serializers): /,
};

const homesOf = (words) =>
  plugins
    .filter(({ name, aliases = [] }) => [name, ...aliases].some((each) => words.includes(each)))
    .map(({ home }) => home);
const found = (text, pattern) => [...text.matchAll(pattern)].map(([, word]) => word);

function ofImport(names, specifier) {
  if (specifier.startsWith('@')) return [specifier.split('/', 2).join('/')];
  const subpath = subpaths.find(({ name }) => specifier === `millrace/${name}`);
  if (subpath) return ofImport(names, subpath.target.specifier);
  const homes = packages.filter(({ entry }) => entry === '.').map(({ name }) => name);
  return names.map((name) => ['@millrace/core', ...homes].find((home) => exportsOf(home).includes(name)));
}

function ofCode(text) {
  const imports = [...text.matchAll(/^import (?:type )?(?:\{([^}]*)\} from )?'(@?millrace[^']*)'/gm)];
  const hasOptions = /\b(?:configure|newConfigurationBuilder)\(\{/.test(text);
  return [
    ...imports.flatMap(([, names = '', specifier]) => ofImport(found(names, /(?:^|,)\s*(?:type )?(\w+)/g), specifier)),
    ...homesOf([...found(text, /'([A-Z]\w+)'/g), ...found(text, /\b([A-Z]\w+): [[{]/g)]),
    ...Object.keys(OPTIONS).filter((name) => hasOptions && OPTIONS[name].test(text)),
  ];
}

/** A file names an element after `<`, before a colon, or as a `type`. */
function ofFile(format, text) {
  const words = [/<(\w+)/g, /(\w+)"?:/g, /type"? ?[:=] ?"?(\w+)/g].flatMap((pattern) => found(text, pattern));
  return [`@millrace/config-${format}`, ...homesOf(words)];
}

function neededBy(language, text) {
  if (language === 'ts' || language === 'js') return ofCode(text);
  if (language === 'json' && !/"configuration"/i.test(text))
    return /\$resolver/.test(text) ? ['@millrace/layout-json'] : [];
  if (['xml', 'json', 'yaml', 'properties'].includes(language)) return ofFile(language, text);
  if (language !== 'sh' && language !== 'text') return [];
  const isCommand = /^(?:\$ )?(?:\w+=\S* )*(?:npx )?millrace /m.test(text);
  const reachesService = /millrace (?:ps|level|tail|roll|ui)\b/.test(text);
  return [
    ...(reachesService ? ['@millrace/control'] : []),
    ...(isCommand ? ['@millrace/cli'] : []),
    ...found(text, /--(?:import|require) @?(millrace\/\w+)/g).map((name) => `@${name}`),
  ];
}

function sentence(needed) {
  if (needed.every((name) => name === '@millrace/api')) return 'Needs `@millrace/api`.';
  const names = [...new Set(['@millrace/core', ...needed.toSorted()])].map((name) => `\`${name}\``);
  return `Needs \`millrace\`, or ${new Intl.ListFormat('en-GB').format(names)}.`;
}

/** A page with that line under each sample that uses Millrace. */
export function withNeeds(page) {
  return page.replace(SAMPLE, (_, indent, language, text) => {
    const needed = neededBy(language, text);
    const line = needed.length > 0 ? `\n${indent}<sub>${sentence(needed)}</sub>\n` : '';
    return `${indent}\`\`\`${language}\n${text}${indent}\`\`\`\n${line}`;
  });
}
