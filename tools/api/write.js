// Writes every export of the built packages, with all the types that it leads to, into api.txt or the file that is given.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const packages = path.resolve(import.meta.dirname, '../../packages');

const entries = fs
  .readdirSync(packages)
  .filter((folder) => folder !== 'all')
  .flatMap((folder) => {
    const { name, exports } = JSON.parse(fs.readFileSync(path.join(packages, folder, 'package.json'), 'utf8'));
    const modules = Object.entries(exports).filter(
      ([subpath, target]) => target.import && !/internal|shipping|whole/.test(subpath),
    );
    return modules.map(([subpath, target]) => [
      path.posix.join(name, subpath),
      path.join(packages, folder, target.import.replace(/js$/, 'd.ts')),
    ]);
  });

const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, types: ['node'], skipLibCheck: true },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const declarations = new Set();

function collect(symbol) {
  for (const declaration of resolved(symbol).declarations ?? []) {
    const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
    const isTopLevel = statement.parent && (ts.isSourceFile(statement.parent) || ts.isModuleBlock(statement.parent));
    if (!isTopLevel || !statement.getSourceFile().fileName.startsWith(packages) || declarations.has(statement))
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

const lists = entries.map(([name, file]) => {
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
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
    .replace(/import\("[^"]*"\)\.|^(?:export )?(?:declare )?/g, '');

const text = `${lists.join('\n')}\n// Declarations\n${[...declarations].map(print).sort().join('\n')}\n`;
fs.writeFileSync(process.argv[2] ?? path.join(import.meta.dirname, 'api.txt'), text);
