import type { LevelChange, ProcessStatus } from '../src/protocol/documents.js';
import { byId, element, setText, timeLeft, visible } from './dom.js';
import { toneOf } from './levels.js';

interface Change {
  readonly logger: string;
  readonly level: string | null;
  readonly pids: number[];
  readonly endsAt: number | undefined;
}

let lastShown = '';
let countdowns: (() => void)[] = [];

/** Lists the levels that were set from outside. Equal ones of several processes share a line. */
export function showChanges(
  processes: readonly ProcessStatus[],
  change: (logger: string, change: LevelChange, pids: string) => void,
): void {
  const changes = new Map<string, Change>();
  for (const { pid, overrides } of processes) {
    for (const { logger, level, remaining } of overrides) {
      const key = JSON.stringify([logger, level, remaining === undefined]);
      const pids = [...new Set([...(changes.get(key)?.pids ?? []), pid])];
      const endsAt =
        remaining === undefined ? undefined : Math.max(Date.now() + remaining, changes.get(key)?.endsAt ?? 0);
      changes.set(key, { logger, level, pids, endsAt });
    }
  }
  const list = byId('changes');
  byId('changes-panel').hidden = changes.size === 0;
  // Drawing the same again would take the focus from a button.
  if (lastShown !== (lastShown = JSON.stringify([...changes].map(([key, { pids }]) => [key, pids]))))
    list.replaceChildren(
      ...[...changes.values()].map((each) =>
        lineOf(each, () => change(each.logger, { reset: true }, each.pids.join())),
      ),
    );
  countdowns = [...changes.values()].map(({ endsAt }, at) => () => {
    setText(
      list.children[at]!.querySelector('time')!,
      endsAt === undefined ? 'until reset' : `${timeLeft(endsAt)} left`,
    );
  });
  tickChanges();
}

export function tickChanges(): void {
  for (const tick of countdowns) tick();
}

function lineOf({ logger, level, pids }: Change, reset: () => void): HTMLElement {
  const undo = element('button', 'reset', 'Undo');
  undo.ariaLabel = `Undo the change of ${logger}`;
  undo.addEventListener('click', reset);
  const what = element('span', '', element('code', '', visible(logger)), ' ', element('b', '', level ?? 'inherits'));
  what.append(element('small', '', element('time'), `in ${pids.join(', ')}`));
  return element('li', toneOf(level ?? ''), what, undo);
}
