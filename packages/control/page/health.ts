import type { AppenderStatus, ProcessStatus } from '../src/protocol/documents.js';
import { byId, clockTime, element, number, setText, visible } from './dom.js';
import { toneOf } from './levels.js';

let lastShown = '';

/** Shows the appenders and the status messages. Those of several processes are added up by name. */
export function showHealth(processes: readonly ProcessStatus[]): void {
  const merged = new Map<string, AppenderStatus>();
  for (const next of processes.flatMap(({ appenders }) => appenders)) {
    const key = `${next.type} ${next.name}`;
    merged.set(key, merged.has(key) ? together(merged.get(key)!, next) : next);
  }
  const appenders = [...merged.values()].sort((a, b) => Number(b.isFailing) - Number(a.isFailing));
  const byText = new Map(processes.flatMap(({ messages }) => messages).map((each) => [each.message, each]));
  const messages = [...byText.values()].sort((a, b) => b.time.localeCompare(a.time)).slice(0, 50);
  // Drawing the same again would end a selection.
  if (lastShown === (lastShown = JSON.stringify([appenders, messages]))) return;

  byId('appenders').replaceChildren(...appenders.map(cardOf));
  const box = byId('messages');
  box.hidden = messages.length === 0;
  setText(box.querySelector('summary')!, `Status messages (${messages.length})`);
  box
    .querySelector('ul')!
    .replaceChildren(
      ...messages.map(({ time, level, message }) =>
        element('li', toneOf(level), element('time', '', clockTime(time).slice(0, 8)), visible(message)),
      ),
    );
}

function together(a: AppenderStatus, b: AppenderStatus): AppenderStatus {
  return {
    ...a,
    waiting: a.waiting + b.waiting,
    dropped: a.dropped + b.dropped,
    isFailing: a.isFailing || b.isFailing,
    // What fails now matters more than what failed later and has recovered.
    lastError: (a.isFailing === b.isFailing ? (a.lastError?.time ?? '') > (b.lastError?.time ?? '') : a.isFailing)
      ? a.lastError
      : b.lastError,
  };
}

function cardOf({ name, type, waiting, dropped, isFailing, lastError }: AppenderStatus): HTMLElement {
  const [tone, state] = isFailing ? ['error', 'failing'] : dropped > 0 ? ['warn', 'has dropped'] : ['info', 'ok'];
  const figure = (amount: number, word: string): HTMLElement =>
    element('span', amount > 0 ? 'some' : '', `${number(amount)} ${word}`);
  const card = element(
    'li',
    tone,
    element('div', 'title', element('b', '', visible(name)), element('span', '', type), element('em', '', state)),
    element('div', 'figures', figure(waiting, 'waiting'), figure(dropped, 'dropped')),
  );
  if (lastError)
    card.append(
      element('p', '', element('time', '', clockTime(lastError.time).slice(0, 8)), visible(lastError.message)),
    );
  return card;
}
