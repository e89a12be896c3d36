import * as core from '@millrace/core/whole';
import { contentsOf, type Contents, type Outline, type Part } from './part.js';
import { functionStandIn, standIn } from './stand-in.js';

/** Does what importing a package does, and returns its exports, but loads it only when one of its things is used. */
export function offer(compile: () => Part, outline: Outline): Record<string, object> {
  const exports: Record<string, object> = {};
  let contents: Contents | undefined;

  function load(): Contents {
    if (contents) return contents;
    contents = contentsOf(compile(), core);
    // The class that an application knows is the stand-in.
    for (const [name, { prototype }] of Object.entries<{ prototype?: object }>(contents.exports))
      if (prototype) Object.defineProperty(prototype, 'constructor', { value: exports[name] });
    return contents;
  }

  for (const [name, type] of Object.entries(outline.exports)) {
    const real = (): never => load().exports[name] as never;
    exports[name] = type === 'function' ? functionStandIn(real, name) : standIn<object>(real, {});
  }
  core.enterPlugins(outline.plugins.map((known, at) => standIn(() => load().plugins[at]!, { aliases: [], ...known })));
  for (const [at, { order, types }] of outline.formats.entries())
    core.registerFormat(standIn(() => load().formats[at]!, { order, getSupportedTypes: () => types }));
  if (outline.hasBuilder) core.builders.create = () => load().builders.create!();
  return exports;
}
