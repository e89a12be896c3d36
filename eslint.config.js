import fs from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A package's source may import Node, its own files, and what its package.json declares. */
function boundary(folder) {
  const manifest = JSON.parse(fs.readFileSync(new URL(`packages/${folder}/package.json`, import.meta.url), 'utf8'));
  const allowed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  const patterns = [
    {
      regex: `^(?!\\.|node:${allowed.map((name) => `|${name}(?:/|$)`).join('')})`,
      message: `${manifest.name} may import only what its package.json declares.`,
    },
    { regex: '\\.\\./.*\\b(?:src|dist|node_modules)/', message: 'Import another package by its name.' },
  ];
  return {
    files: [`packages/${folder}/src/**/*.ts`],
    ignores: ['**/*.test.ts', '**/*.test-d.ts'],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  };
}

/** In a package that also runs in browsers, whatever needs Node is in a folder `node`, and only a seam imports that. */
function portability(folder) {
  const { exports } = JSON.parse(fs.readFileSync(new URL(`packages/${folder}/package.json`, import.meta.url), 'utf8'));
  if (!exports['.'].worker) return [];
  const message = 'This code also runs without Node. Use a name from the host, or move it into a folder `node`.';
  const refusing = (...patterns) => [
    'error',
    { patterns: patterns.map((regex) => ({ regex, message, allowTypeImports: true })) },
  ];
  const files = [`packages/${folder}/src/**/*.ts`];
  const ignores = ['**/node/**', 'packages/core/src/shipping.ts', '**/*.test.ts', '**/*.test-d.ts'];
  const names = ['process', 'Buffer', 'setImmediate', 'require', 'global'].map((name) => ({ name, message }));
  return [
    {
      files,
      ignores,
      rules: {
        'no-restricted-globals': ['error', ...names],
        // A seam is node/index, node/spi or node/internal, each of which has its twin in `web`.
        '@typescript-eslint/no-restricted-imports': refusing('^node:', '/node/(?!(?:index|spi|internal)\\.js$)'),
      },
    },
    {
      files: folder === 'core' ? files : [],
      ignores: [...ignores, 'packages/core/src/*.ts', 'packages/core/src/host/host.ts'],
      rules: { '@typescript-eslint/no-restricted-imports': refusing('^node:', '/node/') },
    },
  ].filter((config) => config.files.length > 0);
}

const folders = fs.readdirSync(new URL('packages', import.meta.url));

export default defineConfig(
  { ignores: ['**/dist/', '.nx/', 'tools/hosts/.work/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'with-single-extends' }],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  folders.map(boundary),
  folders.flatMap(portability),
);
