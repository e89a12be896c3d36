import type { Lookups } from '../../lookups/lookups.js';
import { convertAttributes, type ProblemSink } from '../../plugins/attributes.js';
import type { ConfigNode } from '../../plugins/node.js';
import type { Plugin } from '../../plugins/plugin.js';
import type { Problem } from '../../plugins/problem.js';
import type { Findings } from './findings.js';
import { isRedaction } from './redaction.js';
import { declaredName } from './identify.js';
import { mentionsMask } from './masks.js';
import { readAttributes } from './written.js';

interface ElementValues {
  /** Undefined if the element cannot be made. */
  readonly values: ReturnType<typeof convertAttributes>;
  readonly given: ReturnType<typeof readAttributes>['given'];
  /** Reports a problem at the place of the attribute that it is about. */
  readonly report: ProblemSink;
}

/** Reads and converts an element's attributes, and adds what is wrong with them to `findings`. */
export function valuesOf(
  node: ConfigNode,
  plugin: Plugin,
  lookups: Lookups,
  findings: Findings,
  { hasLostChildren, onBrokenMask }: { hasLostChildren: boolean; onBrokenMask(): void },
): ElementValues {
  // What is only passed over elsewhere may here be the secret that was meant.
  const strictly = (problem: Problem, isShared?: boolean): void =>
    findings.add(isRedaction(plugin) ? { ...problem, severity: 'error' } : problem, isShared);
  const { given, positions, derived, unset, meant } = readAttributes(node, plugin, lookups, strictly);
  for (const [lookup, warning] of unset) {
    if (isRedaction(plugin)) strictly(warning, true);
    else findings.addUnset(lookup, warning);
  }
  const report: ProblemSink = (severity, message, attribute) => {
    // A doubt about the element as a whole may be no more than what its lost children leave behind.
    if (severity === 'warn' && attribute === undefined && hasLostChildren) return;
    const name = declaredName(plugin, attribute ?? '') ?? '';
    if (severity === 'error' && plugin.kind === 'layout' && mentionsMask(message)) onBrokenMask();
    findings.add({ severity, message, position: positions[name] ?? node.position }, derived.has(name));
  };
  // One that is misspelt has been reported as that.
  const values = convertAttributes(plugin.name, plugin.attributes, given, (severity, message, attribute) => {
    if (!meant.some((name) => message.endsWith(`needs the attribute "${name}".`))) report(severity, message, attribute);
  });
  return { values, given, report };
}
