// Writes every export of the built packages, with all the types that it leads to, into api.txt or the file that is given.
// Then it writes what the copies of Millrace in one thread share, in the same way.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import ts from 'typescript';
import { core, packages, ROOT } from '../build/workspace.js';

const byName = packages.toSorted((a, b) => (a.name < b.name ? -1 : 1));
const entries = byName.flatMap(({ dir, entries }) =>
  entries
    .filter(({ name }) => name !== 'internal')
    .map(({ name, specifier }) => [specifier, path.join(dir, `dist/cjs/${name}.d.ts`)]),
);

/** A copy also uses the owners of destinations that another has made. */
const OWNER = /class \w+ (?:extends Destination<|implements OwnedKeeper)/;
const owners = packages
  .flatMap(({ dir }) => fs.readdirSync(`${dir}/src`, { recursive: true }).map((name) => path.join(dir, 'src', name)))
  .filter((file) => /(?<!\.test)\.ts$/.test(file) && OWNER.test(fs.readFileSync(file, 'utf8')));

/** Copies use the members that are marked internal too, which the built declarations leave out. */
function declare(sources, outDir) {
  const { config } = ts.readConfigFile(`${ROOT}/tsconfig.json`, ts.sys.readFile);
  const rootDir = path.join(ROOT, 'packages');
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const emitting = { noEmit: false, emitDeclarationOnly: true, stripInternal: false, rootDir, outDir };
  ts.createProgram(sources, { ...options, ...emitting }).emit();
  const imports = { '#host': './core/src/platform/node/host/index.js' };
  fs.writeFileSync(`${outDir}/package.json`, JSON.stringify({ type: 'module', imports }));
  return sources.map((file) => path.join(outDir, path.relative(rootDir, file)).replace(/ts$/, 'd.ts'));
}

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-api-')));
const sharing = declare([`${core.dir}/src/copies/contract.ts`, ...owners], scratch);
const program = ts.createProgram([...entries.map(([, file]) => file), ...sharing], {
  module: ts.ModuleKind.NodeNext,
  types: ['node'],
  typeRoots: [path.join(ROOT, 'node_modules/@types')],
  skipLibCheck: true,
});
fs.rmSync(scratch, { recursive: true });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const declarations = new Set();

function collect(symbol) {
  for (const declaration of resolved(symbol).declarations ?? []) {
    const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
    const isTopLevel =
      !ts.isModuleDeclaration(statement) &&
      !ts.isNamespaceImport(statement) &&
      statement.parent &&
      (ts.isSourceFile(statement.parent) || ts.isModuleBlock(statement.parent));
    if (!isTopLevel || statement.getSourceFile().fileName.includes('node_modules') || declarations.has(statement))
      continue;
    declarations.add(statement);
    (function visit(node) {
      if (node.kind === ts.SyntaxKind.AnyKeyword) throw new Error(`A public type has "any": ${symbol.name}`);
      const used = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
      if (used) collect(used);
      ts.forEachChild(node, visit);
    })(statement);
  }
}

const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));

const lists = entries.map(([name, file]) => {
  const symbols = exportsOf(file);
  const undocumented = symbols.filter((symbol) => resolved(symbol).getDocumentationComment(checker).length === 0);
  if (undocumented.length > 0)
    throw new Error(`${name} needs TSDoc for: ${undocumented.map((symbol) => symbol.name).join(', ')}`);
  symbols.forEach(collect);
  return `// ${name}\n${symbols
    .map((symbol) => symbol.name)
    .sort()
    .join('\n')}\n`;
});

/** Descriptions are prose, and no program depends on them. Each attribute then fits a line. */
const print = (statement) =>
  printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/\n *(?:readonly )?description: (?:".*"|string);/g, '')
    .replace(
      /\{\n *((?:readonly )?type: (?:[^{}]*?))\n *\}/g,
      (_, members) => `{ ${members.replace(/\n */g, ' ').replaceAll('readonly ', '')} }`,
    )
    .replace(/import\("[^"]*"\)\.|\b_millrace\w+\.|(?<=\w)\$\d\b|^(?:export )?(?:declare )?/g, '');

const printed = () => [...declarations].map(print).sort();
const exported = printed();
declarations.clear();
for (const { statements } of sharing.map((file) => program.getSourceFile(file))) {
  const isShared = (statement) => statement.name?.text === 'SharedState' || OWNER.test(statement.getText());
  const all = statements.flatMap((statement) =>
    ts.isModuleDeclaration(statement) ? [...statement.body.statements] : statement,
  );
  for (const { name } of all.filter(isShared)) collect(checker.getSymbolAtLocation(name));
}
const shared = printed().filter((text) => !exported.includes(text));

const text = `${lists.join('\n')}\n// Declarations\n${exported.join('\n')}\n\n// Shared between copies\n${shared.join('\n')}\n`;
fs.writeFileSync(process.argv[2] ?? path.join(import.meta.dirname, 'api.txt'), text);
