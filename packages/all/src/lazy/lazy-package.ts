import type { ConfigurationFactory } from '@millrace/core';
import { brandClasses } from '@millrace/core/internal';
import type { Plugin } from '@millrace/core/spi';

type Exports = Record<string, object>;

/**
 * A package as the build makes it for `millrace`. It is handed every name of core, and a way to get the exports of
 * another such package, and returns its own.
 */
export type LazyPackage = (core: object, use: (folder: string) => Exports) => Exports;

/** What a package exports, and what it would register. */
export interface Contents {
  readonly exports: Exports;
  readonly plugins: Plugin[];
  readonly formats: ConfigurationFactory[];
  readonly builders: { create?: () => unknown };
}

/** As much of its contents as can be told without loading a package. The build finds it out. */
export interface Outline {
  /** What `typeof` says of each. */
  readonly exports: Record<string, string>;
  readonly plugins: Pick<Plugin, 'name' | 'aliases' | 'kind'>[];
  readonly formats: { order: number; types: readonly string[] }[];
  readonly hasBuilder: boolean;
}

/** Runs a package. It registers nothing, since stand-ins have been registered in its name. */
export function contentsOf(run: LazyPackage, core: object, use: (folder: string) => Exports): Contents {
  const found: Omit<Contents, 'exports'> = { plugins: [], formats: [], builders: {} };
  const handed = {
    __proto__: core,
    registerPackage(exports: Exports, plugins: Record<string, Plugin> = {}): void {
      brandClasses(exports);
      found.plugins.push(...Object.values(plugins));
    },
    registerFormat: (format: ConfigurationFactory) => found.formats.push(format),
    builders: found.builders,
  };
  return { ...found, exports: run(handed, use) };
}
