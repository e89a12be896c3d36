import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import type { Part } from './part.js';

interface Compiling extends Module {
  _compile(source: string, file: string): void;
}

/**
 * Reads a part now, and returns what compiles it. By the time that it is needed, the file may be out of reach: the
 * process has changed its user or run out of descriptors, Millrace was upgraded, or a test has mocked `fs`.
 * `loader` is the module beside the parts. In a bundle or under Jest that is not Node's, and `required` serves.
 */
export function hold(loader: unknown, name: string, required: () => Part): () => Part {
  if (!(loader instanceof Module)) return required;
  const file = path.join(path.dirname(loader.filename), 'parts', `${name}.cjs`);
  const bytes = fs.readFileSync(file);
  return () => {
    const part = Object.assign(new Module(file, loader), { filename: file, paths: loader.paths }) as Compiling;
    part._compile(bytes.toString(), file);
    return part.exports as Part;
  };
}
