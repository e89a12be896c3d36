import type { Layout } from '../../event/contract.js';
import type { Platform } from '../platform.js';
import { PatternLayout } from '../../pattern/pattern-layout.js';
import { PrettyLayout } from '../../pretty/pretty-layout.js';
import { absolutePath, workingFolder } from '../../runtime/configuring.js';
import { status } from '../../status/status.js';
import { defused } from '../../text/lines.js';
import { ConsoleAppender } from './appenders/console.js';
import { decode } from './decode.js';
import { exists } from './disk.js';
import { loadDependencies, loadOwnPlugins, mainPackage } from './discovery.js';
import { fs, path } from './host/built-ins.js';
import { stat } from './host/stats.js';
import { sleepSync } from './host/timers.js';
import { beginNewRun } from './output/start-up.js';
import { isInUse } from './system/in-use.js';
import { watchFiles } from './watcher.js';

const nodeModule = process.getBuiltinModule('node:module');

const MAX_BYTES = 8 * 1024 * 1024;

function safeLayout(pattern: string): Layout {
  const layout = new PatternLayout({ pattern });
  return { format: defused((event) => layout.format(event)) };
}

/** Another program may have it locked for a moment, as while it saves it. */
function readPatiently(file: string): Buffer {
  for (let tries = 1; ; tries++) {
    try {
      return fs.readFileSync(file);
    } catch (error) {
      if (!isInUse(error) || tries === 20) throw error;
      sleepSync(50);
    }
  }
}

function findIn(folder: string | undefined, names: readonly string[]): string | undefined {
  return folder && names.map((name) => path.resolve(folder, name)).find((file) => exists(file));
}

export const nodePlatform: Platform = {
  hasFiles: true,
  exists: (file) => exists(path.isAbsolute(file) ? file : path.join(workingFolder(), file)),
  read(file, warn) {
    const stats = stat(file);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_BYTES) throw new Error('it is larger than the limit of 8 MiB');
    return decode(readPatiently(file), warn);
  },
  // A service is often started from another folder.
  find: (names) => findIn(workingFolder(), names) ?? findIn(mainPackage(), names),
  watch: watchFiles,
  require: (name) => nodeModule.createRequire(absolutePath('package.json'))(name) as unknown,
  loadPlugins: loadDependencies,
  loadOwnPlugins,
  beginNewRun,
  noteDefault() {
    if (!process.env.__NEXT_PRIVATE_STANDALONE_CONFIG) return;
    status.warn(
      `There is no log4j2.xml or the like in ${workingFolder()}, so INFO and above go to the console. A standalone build of Next.js leaves the file behind unless outputFileTracingIncludes names it.`,
    );
  },
  defaultConsole: (name, pattern) =>
    new ConsoleAppender({ name, layout: pattern === undefined ? new PrettyLayout() : safeLayout(pattern) }),
};
