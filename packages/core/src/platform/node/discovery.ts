import { messageOf } from '../../value/fields.js';
import { workingFolder } from '../../runtime/configuring.js';
import { exists } from './disk.js';
import { fs, path } from './host/built-ins.js';
import { errorCode } from './host/descriptor.js';
import { status } from '../../status/status.js';

const nodeModule = process.getBuiltinModule('node:module');

const PLUGIN_PACKAGE = /^(?:@millrace\/(?!core$|cli$).+|millrace-plugin-.+|millrace)$/;

/** By manifest, the plugin packages that it lists and that have not been tried. */
const untried = new Map<string, Set<string>>();

/**
 * Loads the application's plugin packages one by one, `likely` first, until `isDone`.
 * The names come from its package.json alone: a configuration never chooses code to run.
 */
export function loadDependencies(isDone: () => boolean, likely?: string): void {
  if (isDone()) return;
  for (const manifest of manifests()) {
    const names = untriedIn(manifest);
    for (const name of [likely ?? '', ...names]) {
      if (names.delete(name)) load(name, manifest);
      if (isDone()) return;
    }
  }
}

/**
 * Loads the `millrace-plugin-*` packages, whether or not a name is unknown. The application may have imported them
 * itself, so a failure is left for `loadDependencies` to report, if something does turn out to be missing.
 */
export function loadOwnPlugins(): void {
  quietly(() => {
    for (const manifest of manifests()) {
      const names = untriedIn(manifest);
      for (const name of [...names].filter((each) => each.startsWith('millrace-plugin-')))
        quietly(() => (nodeModule.createRequire(manifest)(name), names.delete(name)));
    }
  });
}

function quietly(work: () => unknown): void {
  try {
    work();
  } catch (error) {
    status.info(`Cannot load the application's plugin packages: ${messageOf(error).split('\n')[0]}`);
  }
}

function untriedIn(manifest: string): Set<string> {
  if (!untried.has(manifest)) untried.set(manifest, pluginPackages(manifest));
  return untried.get(manifest)!;
}

/** pm2 runs the application inside a script of its own. */
function mainScript(): string | undefined {
  const [, script] = process.argv;
  return (/ProcessContainer\w*\.js$/.test(script ?? '') && process.env.pm_exec_path) || script;
}

/** A service is often started from another folder, so the main script's counts as well. */
export function applicationFolders(): string[] {
  return [workingFolder(), path.dirname(path.resolve(mainScript() ?? 'none'))];
}

/** The folder of the package that the main script is in, behind any link to that, such as one in `.bin`. */
export function mainPackage(): string | undefined {
  const script = mainScript();
  if (!script) return undefined;
  let real = path.resolve(script);
  try {
    real = fs.realpathSync(real);
  } catch {
    // It may have been named without its extension.
  }
  // A build's folder may have a package.json that says nothing but its type.
  let [manifest] = nearestManifest(real);
  while (manifest && /^\s*\{\s*"type"\s*:\s*"\w+"\s*\}\s*$/.test(textOf(manifest))) {
    const [outer] = nearestManifest(path.dirname(path.dirname(manifest)));
    if (!outer || outer === manifest) break;
    manifest = outer;
  }
  return manifest && path.dirname(manifest);
}

function textOf(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

let lastSearch: { key: string; found: Set<string> } | undefined;

/** A file may have any number of unknown elements, and the disk is asked once for them all. */
function manifests(): Set<string> {
  const folders = applicationFolders();
  const key = folders.join('\0');
  if (lastSearch?.key !== key) {
    lastSearch = { key, found: new Set(folders.flatMap(nearestManifest)) };
    queueMicrotask(() => (lastSearch = undefined));
  }
  return lastSearch.found;
}

function nearestManifest(folder: string): string[] {
  const file = path.join(folder, 'package.json');
  if (exists(file)) return [file];
  return path.dirname(folder) === folder ? [] : nearestManifest(path.dirname(folder));
}

function pluginPackages(manifest: string): Set<string> {
  try {
    const lists = JSON.parse(fs.readFileSync(manifest, 'utf8').replace(/^\ufeff/, '')) as Record<string, object>;
    const names = Object.keys({ ...lists.dependencies, ...lists.optionalDependencies, ...lists.devDependencies });
    return new Set(names.filter((name) => PLUGIN_PACKAGE.test(name)));
  } catch (error) {
    status.warn(`Cannot look for plugins in ${manifest}: ${messageOf(error)}`);
    return new Set();
  }
}

function load(name: string, manifest: string): void {
  const require = nodeModule.createRequire(manifest);
  let isInstalled = false;
  try {
    const file = require.resolve(name);
    isInstalled = true;
    require(file);
  } catch (error) {
    // Development dependencies are often left out, and the caller names what is missing.
    const message = `Cannot load ${name}: ${messageOf(error).split('\n')[0]}`;
    if (errorCode(error) === 'ERR_PACKAGE_PATH_NOT_EXPORTED') isInstalled = true;
    if (isInstalled) status.error(`${message} Import it before the first log call instead.`);
    else status.info(message);
  }
}
