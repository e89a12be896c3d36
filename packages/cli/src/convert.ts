import { toData, toJson, toXml } from '@millrace/builder/spi';
import type { ConfigNode } from '@millrace/core';
import { stringify } from 'yaml';
import { load } from './load.js';
import { UsageError, type Outcome } from './outcome.js';
import { hasError } from './problems.js';

const WRITERS = new Map<string | undefined, (root: ConfigNode) => string>([
  ['xml', toXml],
  ['json', toJson],
  // Java reads YAML 1.1, where a bare OFF is false.
  [
    'yaml',
    (root) =>
      stringify(toData(root), { compat: 'yaml-1.1', lineWidth: 0, blockQuote: false, aliasDuplicateObjects: false }),
  ],
]);

/** `millrace convert`. Lookups and arbiters stay as they are, includes are put in place, and comments are lost. */
export function convert(file: string, format: string | undefined): Outcome {
  const write = WRITERS.get(format?.toLowerCase());
  if (!write) throw new UsageError('convert needs --to xml, --to json or --to yaml.');
  const root = load(file).getRootNode();
  const text = write(root);
  // These are about what the reader had to leave out. What is wrong with the rest is for `check` to say.
  const problems = root.problems ?? [];
  return { text, json: { format, text }, problems, isFailure: hasError(problems) };
}
