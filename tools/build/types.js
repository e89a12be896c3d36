// A package's type declarations: checked and written by tsc, then bundled. There is one set, which is CommonJS, since
// an ES module can import that but not the other way round.
import fs from 'node:fs';
import path from 'node:path';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';
import { describeAttributes } from './describe.js';
import { homeOf, write } from './workspace.js';

export function writeEsmTypes(dist, name) {
  write(path.join(dist, `esm/${name}.d.ts`), `export * from '../cjs/${name}.js';\n`);
}

/** As `tsc -p`, without loading the compiler a second time. */
function compile(dir, outDir) {
  const { config } = ts.readConfigFile(path.join(dir, 'tsconfig.json'), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, dir, { outDir });
  const host = { ...ts.createCompilerHost(options), jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors };
  const program = ts.createProgram(fileNames, options, host);
  const problems = [
    ...program.getSyntacticDiagnostics(),
    ...program.getSemanticDiagnostics(),
    ...program.emit().diagnostics,
  ];
  if (problems.length === 0) return;
  console.error(ts.formatDiagnostics(problems, host));
  process.exit(1);
}

export async function buildTypes({ dir, manifest, entries }) {
  const loose = path.join(dir, 'dist/loose');
  compile(dir, loose);
  describeAttributes(loose);

  const declarationOf = (source) => path.join(loose, path.relative(`${dir}/src`, source)).replace(/\.ts$/, '.d.ts');
  // What is only a development dependency is not installed beside the package, so its types are copied in.
  const isCopied = (name) => name in (manifest.devDependencies ?? {});
  const privateImports = {
    name: 'private-imports',
    resolveId(name) {
      if (isCopied(name)) return path.join(homeOf(name).dir, 'dist/cjs/index.d.ts');
      if (!name.startsWith('#')) return undefined;
      const target = manifest.imports[name] ?? manifest.imports[name.replace(/[^/]+$/, '*')];
      return declarationOf(path.join(dir, target['@millrace/node'].replace('*', name.split('/').at(-1))));
    },
  };
  const built = await rollup({
    input: Object.fromEntries(entries.map(({ name, source }) => [name, declarationOf(source)])),
    external: (name) => /^(?:node:|@millrace\/)/.test(name) && !isCopied(name),
    plugins: [privateImports, dts()],
    onwarn() {},
  });
  await built.write({
    dir: path.join(dir, 'dist/cjs'),
    // Core's contract between copies adds to the module `./shared.js`, which has to go on meaning this one.
    chunkFileNames: 'shared.d.ts',
    minifyInternalExports: false,
    manualChunks: (id, { getModuleInfo }) => (entries.length > 1 && !getModuleInfo(id).isEntry ? 'types' : undefined),
  });
  for (const { name } of entries) writeEsmTypes(path.join(dir, 'dist'), name);
  fs.rmSync(loose, { recursive: true });
}
