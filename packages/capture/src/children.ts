const { createRequire } = process.getBuiltinModule('node:module');
const { pathToFileURL } = process.getBuiltinModule('node:url');

/** The name of this package, as the value of `--import`. */
const NAME = /(?<=^|--import[= ]+"?)@?millrace\/capture(?=$|[" ])/g;

const START_FOLDER = process.cwd();

/** Whether a worker, which inherits `--import` as it was given, would look for the package in another folder. */
export const hasChangedFolder = (): boolean => process.cwd() !== START_FOLDER;

/** A child process inherits `--import`, and would not start in a folder from which the package cannot be found. */
export function pinForChildren(): void {
  const pinned = (text: string): string => text.replace(NAME, urlOf);
  for (const [at, argument] of process.execArgv.entries())
    if (argument.startsWith('--import') || process.execArgv[at - 1] === '--import')
      process.execArgv[at] = pinned(argument);
  if (process.env.NODE_OPTIONS) process.env.NODE_OPTIONS = pinned(process.env.NODE_OPTIONS);
}

function urlOf(name: string): string {
  try {
    return pathToFileURL(createRequire(`${START_FOLDER}/`).resolve(name)).href;
  } catch {
    // A loader of the application's has found it, and the child has that too.
    return name;
  }
}
