import { WITHHOLDING } from '../../event/withheld.js';
import { platform } from '../../platform/platform.js';
import type { Plugin } from '../../plugins/plugin.js';
import { registerBuiltIns } from '../../plugins/registry.js';
import { Assembler } from './assembler.js';
import { assembly, type Contents } from './assembly.js';
import { builtIns } from './built-ins.js';
import { mergeInto } from './merge.js';

/** Lets configurations be built from nodes, with core's plugins and these of the platform. */
export function provideAssembly(platformPlugins: Readonly<Record<string, Plugin>>): void {
  registerBuiltIns([...Object.values(builtIns), ...Object.values(platformPlugins)]);
  assembly.merge = mergeInto;
  assembly.assemble = (root, lookups, report) => {
    platform.loadOwnPlugins();
    const assembler = new Assembler(report);
    const contents = assembler.assemble(root, builtIns.Configuration, lookups) as Contents | undefined;
    const { withholds, withholdsAll, lostRoot, bytes } = assembler;
    const policies = [...(contents?.policies ?? []), ...(withholdsAll ? [WITHHOLDING] : [])];
    return { ...contents, policies, withholds, lostRoot, bytes };
  };
}
