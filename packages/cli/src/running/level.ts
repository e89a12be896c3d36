import {
  exactName,
  parentIn,
  type Fleet,
  type LevelChange,
  type LoggerList,
  type Override,
} from '@millrace/control/internal';
import { oneLine } from '@millrace/core/spi';
import { BadValue, UsageError, type Outcome } from '../outcome.js';
import { branches } from '../tree.js';
import { count, outcomeOf, span, table } from './text.js';

/** `millrace level`, which shows levels, or with a level sets one. */
export async function level(
  fleet: Fleet,
  [logger = '', word]: readonly string[],
  duration: string | undefined,
): Promise<Outcome> {
  const name = /^(?:root)?$/i.test(logger) && !(await isListed(fleet, logger)) ? 'ROOT' : logger;
  if (duration !== undefined && (word === undefined || word === 'reset'))
    throw new UsageError('--for goes with a logger and a level.');
  if (word !== undefined && logger === '') throw new BadValue('Name the logger. The root is ROOT.');
  if (word === 'inherit' && name === 'ROOT') throw new BadValue('ROOT has no parent to inherit from. Use reset.');
  return word === undefined ? show(fleet, name) : set(fleet, name, word, duration);
}

/** `root` is the root, unless a logger has that very name. */
async function isListed(fleet: Fleet, name: string): Promise<boolean> {
  if (name === '' || name === 'ROOT') return false;
  return (await fleet.loggers()).some(({ value }) => value && Object.hasOwn(value.loggers, name));
}

async function set(fleet: Fleet, name: string, word: string, duration: string | undefined): Promise<Outcome> {
  const isReset = word === 'reset';
  const change: LevelChange = isReset
    ? { reset: true }
    : { configuredLevel: word === 'inherit' ? null : word, duration };
  const answers = await fleet.setLevel(exactName(name), change);
  const refusal = answers[0]!.error;
  if (refusal && answers.every(({ error }) => error?.status === 400)) throw new BadValue(refusal.message);
  const pids = new Set(answers.flatMap(({ pid, error }) => (error ? [] : pid)));
  const state = isReset ? 'is as configured' : word === 'inherit' ? 'inherits its level' : `is ${word.toUpperCase()}`;
  const text = `${name} ${state}${duration ? ` for ${duration}` : ''} in ${count(pids.size, 'process', 'processes')}.`;
  return outcomeOf(answers, pids.size > 0 ? `${oneLine(text)}\n` : '', () => ({ logger: name, ...change }));
}

async function show(fleet: Fleet, top: string): Promise<Outcome> {
  const [answers, statuses] = await Promise.all([fleet.loggers(), fleet.statuses()]);
  // Processes that agree share a tree.
  const groups = new Map<string, { pids: number[]; tree: string }>();
  for (const { pid, path, value } of answers) {
    if (!value) continue;
    const overrides = statuses.find((status) => status.path === path)?.value?.overrides ?? [];
    const key = drawTree(
      value,
      top,
      overrides.map((override) => ({ ...override, remaining: override.remaining && 0 })),
    );
    if (!groups.has(key)) groups.set(key, { pids: [], tree: drawTree(value, top, overrides) });
    groups.get(key)!.pids.push(pid);
  }
  const text = [...groups.values()].map(
    ({ pids, tree }) => `${pids.length > 1 ? 'Processes' : 'Process'} ${pids.join(', ')}\n${tree}`,
  );
  return outcomeOf(answers, text.join('\n'), ({ loggers }) => ({
    loggers: Object.fromEntries(
      Object.entries(loggers).filter(([name]) => top === 'ROOT' || `${name}.`.startsWith(`${top}.`)),
    ),
  }));
}

function drawTree({ loggers }: LoggerList, top: string, overrides: readonly Override[]): string {
  if (!Object.hasOwn(loggers, top)) return `${oneLine(top)} is neither configured nor in use.\n`;
  const below = new Map<string, string[]>(Object.keys(loggers).map((name) => [name, []]));
  for (const name of below.keys()) if (name !== 'ROOT') below.get(parentIn(loggers, name))?.push(name);
  return table(
    branches(top, (name) => below.get(name)!).map(([branch, name]) => {
      const { configuredLevel, effectiveLevel } = loggers[name]!;
      const override = overrides.find(({ logger }) => logger === name);
      const until =
        override?.remaining === undefined ? 'until reset' : `for ${span(Math.ceil(override.remaining / 1000))} more`;
      return [branch + name, effectiveLevel, override ? until : configuredLevel ? '' : 'inherited'];
    }),
  );
}
