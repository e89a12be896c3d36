// pino's own ways to stdout and stderr: sonic-boom writes to a descriptor, and thread-stream to a transport in a worker.
import { mutable } from '@millrace/bridges/internal';
import { hasChangedFolder } from './children.js';
import { hasMethods, type Hook } from './packages.js';

type Class = new (...args: unknown[]) => Record<string, unknown>;

/** A transport's module, as a path or a URL, and its options. */
interface Target {
  readonly target?: unknown;
  readonly options?: { readonly destination?: unknown } | undefined;
}

/** What pino's own worker is given, to run several transports. */
interface Targets {
  targets?: Target[];
  pipelines?: Target[][];
}

/** The workers that do nothing but print. */
const printers = new WeakSet<object>();

/** Whether all that a stream is given ends on stdout or stderr. */
export function onlyPrints(stream: object): boolean {
  const { fd, file } = stream as { fd?: unknown; file?: unknown };
  return fd === 1 || fd === 2 || (typeof file === 'string' && STANDARD.test(file)) || printers.has(stream);
}

/** The ways to name stdout and stderr as a destination. */
const STANDARD = /^(?:[12]|\/dev\/std(?:out|err))$/;

function prints({ target, options }: Target): boolean {
  const printsUnlessTold = /[\\/](?:pino-pretty[\\/]index|pino[^\\/]*[\\/]file)\.js$/.test(String(target));
  return STANDARD.test(String(options?.destination ?? (printsUnlessTold && 1)));
}

/** It may also be at the end of a pipe, as behind pino-pretty, where `onlyPrints` does not see it. */
export const hookSonicBoom: Hook = (loaded) => {
  loaded.exports = constructing(loaded.exports as Class, (make, args) => {
    const stream = make(args);
    if (onlyPrints(stream) && hasMethods(stream, 'write')) stream.write = mutable(stream.write as () => unknown);
    return stream;
  });
  return true;
};

export const hookThreadStream: Hook = (loaded) => {
  loaded.exports = constructing(loaded.exports as Class, (make, args) => {
    const given = Object(args[0]) as {
      filename?: string;
      workerOpts?: object;
      workerData?: Targets & Target['options'];
    };
    const { targets = [], pipelines = [] } = given.workerData ?? {};
    const isPinos =
      targets.length + pipelines.length > 0 && /[\\/]lib[\\/]worker(?:-pipeline)?\.js$/.test(String(given.filename));
    // Before pino 9, a pipeline has a worker of its own, whose targets are its stages.
    const isOnePipeline = /worker-pipeline\.js$/.test(String(given.filename));
    const ends = isOnePipeline ? targets.slice(-1) : [...targets, ...pipelines.flatMap((stages) => stages.slice(-1))];
    const printing = (isPinos ? ends : [{ target: given.filename, options: given.workerData }]).map(prints);
    const isPrinter = printing.every(Boolean) && !isOnePipeline && pipelines.length === 0;
    // The others go on as before, with the same levels, so one that prints keeps its place and writes nowhere.
    const { devNull } = process.getBuiltinModule('node:os');
    if (isPinos && !isPrinter)
      for (const end of ends.filter(prints)) Object.assign(end, { options: { ...end.options, destination: devNull } });
    const stream = make(hasChangedFolder() ? [{ ...given, workerOpts: { execArgv: [], ...given.workerOpts } }] : args);
    if (isPrinter) printers.add(stream);
    return stream;
  });
  return true;
};

/** The same class, whose objects `construct` makes, with `new` or without. */
function constructing(
  original: Class,
  construct: (make: (args: unknown[]) => Record<string, unknown>, args: unknown[]) => object,
): Class {
  const proxy: Class = new Proxy(original, {
    construct: (_, args, target) => construct((given) => Reflect.construct(original, given, target) as never, args),
    // A subclass calls it with a `this` of its own.
    apply: (_, self, args) =>
      (self instanceof original ? Reflect.apply(original, self, args) : new proxy(...args)) as unknown,
    // sonic-boom is also its own `default` and `SonicBoom`.
    get: (_, key) =>
      ((Reflect.get(original, key) as unknown) === original ? proxy : Reflect.get(original, key)) as unknown,
  });
  return proxy;
}

/** A worker inherits `--import`. In one that runs a transport, all that is written has been captured already. */
export function isTransportWorker(): boolean {
  const { workerData } = process.getBuiltinModule('node:worker_threads');
  return ['filename', 'dataBuf', 'stateBuf'].every((key) => key in Object(workerData));
}
