import type { Module as NodeModule } from 'node:module';
import { fs, path } from '@millrace/core/internal';
import type { LazyPackage } from './lazy-package.js';

const Module = process.getBuiltinModule('node:module');

interface Compiling extends NodeModule {
  _compile(source: string, file: string): void;
}

/**
 * Reads a package now, and returns what compiles it. By the time that it is needed, the file may be out of reach: the
 * process has changed its user or run out of descriptors, Millrace was upgraded, or a test has mocked `fs`.
 * `loader` is the module beside those files. In a bundle or under Jest that is not Node's, and `required` serves.
 */
export function preload(loader: unknown, name: string, required: () => LazyPackage): () => LazyPackage {
  if (!(loader instanceof Module)) return required;
  const file = path.join(path.dirname(loader.filename), 'lazy', `${name}.cjs`);
  const bytes = fs.readFileSync(file);
  return () => {
    const module = Object.assign(new Module(file, loader), { filename: file, paths: loader.paths }) as Compiling;
    module._compile(bytes.toString(), file);
    return module.exports as LazyPackage;
  };
}
