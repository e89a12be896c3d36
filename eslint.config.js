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

export default defineConfig(
  { ignores: ['**/dist/', '.nx/'] },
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
  fs.readdirSync(new URL('packages', import.meta.url)).map(boundary),
);
