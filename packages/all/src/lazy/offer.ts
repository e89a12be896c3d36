import * as core from './core.js';
import { contentsOf, type Contents, type LazyPackage, type Outline } from './lazy-package.js';
import { functionStandIn, standIn } from './stand-in.js';

/** What every built-in factory says of itself. */
const RANKED = { isRanked: true };

/** What loads each package that has been offered, by its folder. */
const loaders = new Map<string, () => Contents>();

/** Does what importing a package does, and returns its exports, but loads it only when one of its things is used. */
export function offer(folder: string, compile: () => LazyPackage, outline: Outline): Record<string, object> {
  const exports: Record<string, object> = {};
  let contents: Contents | undefined;

  function load(): Contents {
    if (contents) return contents;
    contents = contentsOf(compile(), core, (other) => loaders.get(other)!().exports);
    // The class that an application knows is the stand-in.
    for (const [name, known] of Object.entries(exports)) {
      const { prototype } = contents.exports[name] as { prototype?: object };
      if (prototype) Object.defineProperty(prototype, 'constructor', { value: known });
    }
    return contents;
  }

  loaders.set(folder, load);
  for (const [name, type] of Object.entries(outline.exports)) {
    const real = (): never => load().exports[name] as never;
    exports[name] = type === 'function' ? functionStandIn(real, name) : standIn<object>(real, {});
  }
  core.registerBuiltIns(
    outline.plugins.map((known) =>
      standIn(() => load().plugins.find(({ name }) => name === known.name)!, { aliases: [], ...known }),
    ),
  );
  for (const [at, { order, types }] of outline.formats.entries())
    core.registerFormat(standIn(() => load().formats[at]!, { ...RANKED, order, getSupportedTypes: () => types }));
  if (outline.hasBuilder) core.builders.create = () => load().builders.create!();
  return exports;
}

// `control` reads the variable as it loads.
void Promise.resolve().then(() => process.env.MILLRACE_CONTROL && loaders.get('control')!());
