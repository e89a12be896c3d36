// Every library that is hooked is CommonJS, and Node loads that by `Module.prototype.load`, for `import` as well. The
// libraries for hooking do not fit: require-in-the-middle does not see an `import`, import-in-the-middle starts a thread
// and wraps every module, and both know a package by its folder, which an alias changes. They work above this method, so
// OpenTelemetry, which uses them, finds each library already hooked.
import type { Module as NodeModule } from 'node:module';
import { fs, path } from '@millrace/core/internal';
import { messageOf, status } from '@millrace/core/spi';

const Module = process.getBuiltinModule('node:module');

/** One copy of a package, whose main file has just been loaded. */
export interface LoadedPackage {
  /** What the main file exports, which a hook may replace. */
  exports: unknown;
  /** One of its other files, by its path in the package. */
  file(name: string): unknown;
}

/** Changes a package. If that is not as expected, it changes nothing, and returns false or throws. */
export type Hook = (loaded: LoadedPackage) => boolean;

interface Loading extends NodeModule {
  load(this: Loading, file: string): unknown;
}

/** A package that has a hook, which runs when its main file is loaded. */
interface Hookable {
  readonly name: string;
  readonly version: string;
  readonly main: string;
}

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;

/** Runs a package's hook on each copy of it that is in a `node_modules` folder, and has been or will be loaded. */
export function hookPackages(hooks: Readonly<Record<string, Hook>>): void {
  const byFolder = new Map<string, Hookable | undefined>();

  function loaded(module: NodeModule, file: string): void {
    const folder = PACKAGE_FOLDER.exec(file)?.[0];
    if (folder === undefined) return;
    if (!byFolder.has(folder)) byFolder.set(folder, identify(folder, hooks));
    const known = byFolder.get(folder);
    if (known?.main === file) hook(hooks[known.name]!, known, module, folder);
  }

  const prototype = Module.prototype as Loading;
  const { load } = prototype;
  prototype.load = function (file) {
    const result = load.call(this, file);
    loaded(this, file);
    return result;
  };
  for (const [file, module] of Object.entries(Module.createRequire(process.execPath).cache))
    if (module?.loaded) loaded(module, file);
}

function identify(folder: string, hooks: object): Hookable | undefined {
  const manifest = path.join(folder, 'package.json');
  try {
    const { name, version } = JSON.parse(fs.readFileSync(manifest, 'utf8')) as Hookable;
    return Object.hasOwn(hooks, name)
      ? { name, version, main: Module.createRequire(manifest).resolve('./') }
      : undefined;
  } catch {
    // Whoever loads a file from a folder that is no package does not mean one of ours.
    return undefined;
  }
}

function hook(change: Hook, { name, version }: Hookable, module: NodeModule, folder: string): void {
  const loaded: LoadedPackage = {
    exports: module.exports,
    file: (file) => module.require(path.join(folder, file)) as unknown,
  };
  let reason = '';
  try {
    if (change(loaded)) return void (module.exports = loaded.exports);
  } catch (error) {
    reason = ` (${messageOf(error).split('\n')[0]})`;
  }
  const message = `${name} ${version} in ${folder} cannot be captured${reason}, so it writes where it did before.`;
  status.warn(message, `capture ${name} ${version}`);
}

/** Whether each of these is a function of `object`. */
export function hasMethods(object: unknown, ...keys: (PropertyKey | undefined)[]): boolean {
  const members = Object(object) as Record<PropertyKey, unknown>;
  // Node warns if a missing member is read of a module that its own files have required.
  return keys.every((key) => key! in members && typeof members[key!] === 'function');
}
