import { platform } from '../../platform/platform.js';
import { isForNode, namesElsewhere, needsNode, packageFor, whyIdle, whyLeftOut } from '../../plugins/elsewhere.js';
import type { ConfigNode } from '../../plugins/node.js';
import type { Plugin } from '../../plugins/plugin.js';
import type { Problem } from '../../plugins/problem.js';
import { allPlugins, registeredPlugin } from '../../plugins/registry.js';
import { cut } from '../../text/escape.js';
import { didYouMean } from '../../text/suggest.js';
import { typeOf } from './identify.js';

/** What a third party's element is, by the end of its name. */
const ENDINGS: readonly [RegExp, kind: string, noun: string][] = [
  [/layout$/i, 'layout', 'layout'],
  [/filter$/i, 'filter', 'filter'],
  [/selector$/i, 'patternSelector', 'pattern selector'],
  [/policy$/i, 'rewritePolicy', 'rewrite policy'],
  [/policy$/i, 'policy', 'triggering policy'],
  [/strategy$/i, 'strategy', 'rollover strategy'],
  [/action$/i, 'action', 'action'],
  [/^/, 'appender', 'appender'],
];

const KIND = /^(?:appender|layout|filter|logger|policy|strategy|arbiter|selector|element)s?$/i;

/** Says why an element has no place in `parent`, and what to do about it. */
export function explainMisfit(node: ConfigNode, plugin: Plugin | undefined, parent: Plugin): Problem {
  // A third party's element may have a `type` of its own, which names no plugin.
  const isOwnName = !plugin && /^[A-Z]/.test(node.type) && !KIND.test(node.type) && !registeredPlugin(node.type);
  const type = cut(isOwnName ? node.type : typeOf(node), 200);
  // One configuration may serve a server and its pages alike.
  if (!plugin && !platform.hasFiles && isForNode(type)) return { severity: 'warn', message: needsNode(type) };
  const idle = plugin?.kind === 'property' && parent.kind === 'appender' ? `${parent.name} reads none` : whyIdle(type);
  if (idle) return { severity: 'info', message: `${type} has no effect: ${idle}.` };
  const message = plugin ? `${plugin.name} does not belong in ${parent.name}.` : explainUnknown(type, node, parent);
  return { severity: 'error', message };
}

function explainUnknown(type: string, node: ConfigNode, parent: Plugin): string {
  const reason = whyLeftOut(type);
  if (reason) return `${type} is not supported: ${reason}. It is left out.`;
  const home = packageFor(type);
  if (home)
    return `${type} needs the package ${home}. Install it, so that package.json lists it; in a bundle, import it too.`;

  const kinds = Object.values(parent.children ?? {}).map(({ kind }) => kind);
  const fitting = allPlugins().filter(({ kind }) => kind === 'arbiter' || kinds.includes(kind));
  const mayBeAttribute = node.children.length === 0 && Object.keys(node.attributes).length === 0;
  const names = [...fitting.map(({ name }) => name), ...(mayBeAttribute ? Object.keys(parent.attributes) : [])];
  const [, , noun] = ENDINGS.find(([ending, kind]) => kinds.includes(kind) && ending.test(type)) ?? [];
  const advice =
    didYouMean(type, [...names, ...namesElsewhere(kinds)]) ||
    (noun
      ? ` It is taken for a third party's ${noun}, whose Java code cannot run here, and is left out${noun === 'layout' ? " for the appender's default one" : ''}. To supply a plugin of that name, install a millrace-plugin-* package that has one, or call registerPlugins before the first log call.`
      : '');
  return `Unknown element "${type}" in ${parent.name}.${advice}`;
}
