import { path } from './built-ins.js';

const os = process.getBuiltinModule('node:os');

export const isWindows: boolean = process.platform === 'win32';
export const EOL: string = isWindows ? '\r\n' : '\n';
export const processId: number = process.pid;

export function environment(name: string): string | undefined {
  const value = process.env[name];
  return typeof value === 'string' ? value : undefined;
}

/** The arguments after the script's name. */
export function commandLine(): string[] {
  return process.argv.slice(2);
}

export function hostName(): string {
  return os.hostname();
}

export function nanoTime(): bigint {
  return process.hrtime.bigint();
}

/** Twenty hexadecimal digits that stand for `text`. */
export function digest(text: string): string {
  return process.getBuiltinModule('node:crypto').hash('sha256', text).slice(0, 20);
}

/** By the names of Java's system properties. */
export const SYSTEM_FACTS: Readonly<Record<string, () => string>> = {
  'user.home': () => os.homedir(),
  'user.name': () => os.userInfo().username,
  'java.io.tmpdir': () => os.tmpdir(),
  'file.separator': () => path.sep,
  'path.separator': () => path.delimiter,
  'os.name': () => os.type(),
  'os.arch': () => os.arch(),
  'os.version': () => os.release(),
};

/** V8's limit includes the space for new objects, where nothing lasts. */
const YOUNG = 48 * 1024 * 1024;

/** How many bytes of lasting objects the heap can hold. */
export function heapLimit(): number {
  const { heap_size_limit: limit } = process.getBuiltinModule('node:v8').getHeapStatistics();
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Math.min(limit - YOUNG, Number(given ?? Infinity) * 1024 * 1024);
}
