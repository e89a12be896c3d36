import type { ConfigurationFactory } from '@millrace/core';
import type { Plugin } from '@millrace/core/spi';

/** A package as the build makes it for `millrace`: it is handed every name of core, and returns its own exports. */
export type Part = (core: object) => Record<string, object>;

/** What a package exports, and what it would register. */
export interface Contents {
  readonly exports: Record<string, object>;
  readonly plugins: Plugin[];
  readonly formats: ConfigurationFactory[];
  readonly builders: { create?: () => unknown };
}

/** As much of its contents as can be told without loading a package. */
export interface Outline {
  /** What `typeof` says of each. */
  readonly exports: Record<string, string>;
  readonly plugins: Pick<Plugin, 'name' | 'aliases' | 'kind'>[];
  readonly formats: { order: number; types: readonly string[] }[];
  readonly hasBuilder: boolean;
}

/** Runs a part. It registers nothing, since by now the application may have put its own plugin in the place of one. */
export function contentsOf(part: Part, core: object): Contents {
  const found: Omit<Contents, 'exports'> = { plugins: [], formats: [], builders: {} };
  const exports = part({
    __proto__: core,
    registerPlugins: (...plugins: Plugin[]) => found.plugins.push(...plugins),
    registerFormat: (format: ConfigurationFactory) => found.formats.push(format),
    builders: found.builders,
  });
  return { ...found, exports };
}

export function outlineOf({ exports, plugins, formats, builders }: Contents): Outline {
  return {
    exports: Object.fromEntries(Object.entries(exports).map(([name, value]) => [name, typeof value])),
    plugins: plugins.map(({ name, aliases, kind }) => ({ name, kind, ...(aliases && { aliases }) })),
    formats: formats.map((format) => ({ order: format.order, types: format.getSupportedTypes() })),
    hasBuilder: builders.create !== undefined,
  };
}
