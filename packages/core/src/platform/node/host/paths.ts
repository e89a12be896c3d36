import { path } from './built-ins.js';

const nodeUrl = process.getBuiltinModule('node:url');

/** The names of files, without a look at any. */
export const paths = {
  current: (): string => process.cwd(),
  resolve: (folder: string, file: string): string => path.resolve(folder, file),
  isAbsolute: (file: string): boolean => path.isAbsolute(file),
  folderOf: (file: string): string => path.dirname(file),
  nameOf: (file: string): string => path.basename(file),
  fromUrl: (url: string | URL): string => nodeUrl.fileURLToPath(url),
};
