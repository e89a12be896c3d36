import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { packages } from './tools/build/workspace.js';

const TESTS = ['**/*.test.ts', '**/*.test-d.ts'];

/** A package's source may import its own files, and what its package.json declares. */
function boundary({ folder, manifest }) {
  const allowed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  const forTypes = Object.keys(manifest.devDependencies ?? {});
  const patterns = [
    {
      regex: `^(?![.#]|node:${[...allowed, ...forTypes].map((name) => `|${name}(?:/|$)`).join('')})`,
      message: `${manifest.name} may import only what its package.json declares.`,
    },
    ...forTypes.map((name) => ({
      regex: `^${name}`,
      allowTypeImports: true,
      message: 'Only its types are copied in.',
    })),
    { regex: '\\.\\./.*\\b(?:src|dist|node_modules)/', message: 'Import another package by its name.' },
    {
      regex: '^node:',
      allowTypeImports: true,
      message:
        'Use process.getBuiltinModule. An import reads every export, which loads much that is never used, and an ES module bundle has no require.',
    },
    {
      regex: '^@millrace/core/spi$',
      importNames: ['shared', 'registerPlugins'],
      message: 'That is for plugin authors. Our own packages use sharedState and registerPackage.',
    },
  ];
  return {
    files: [`packages/${folder}/src/**/*.ts`],
    ignores: TESTS,
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': [
        'error',
        {
          selector:
            "MemberExpression[property.name=/^[fl]?stat(Sync)?$/]:not(CallExpression:has(Property[key.name='bigint']) > *)",
          message: "Use those of core's host/stats.ts, which says why.",
        },
      ],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  };
}

/** In a package that also runs in browsers, whatever needs Node is in `platform/node`, which only `#imports` lead to. */
function portability({ folder }) {
  const message = 'This code also runs without Node. Use a name from #host, or move it into platform/node.';
  const names = ['process', 'Buffer', 'setImmediate', 'require', 'global'].map((name) => ({ name, message }));
  const patterns = [{ regex: '/node/', message, allowTypeImports: true }];
  return {
    files: [`packages/${folder}/src/**/*.ts`],
    ignores: ['**/platform/node/**', ...TESTS],
    rules: {
      'no-restricted-globals': ['error', ...names],
      '@typescript-eslint/no-restricted-imports': ['error', { patterns }],
    },
  };
}

export default defineConfig(
  { ignores: ['**/dist/', '.nx/', 'tools/hosts/.work/', '**/generated/', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'with-single-extends' }],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  packages.map(boundary),
  packages.filter(({ isPortable }) => isPortable).map(portability),
);
