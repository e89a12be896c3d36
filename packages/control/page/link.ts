// What the page says of itself: whether what it shows is current, and what came of the last action.
import { Failure } from './api.js';
import { byId, setText, visible } from './dom.js';

/** A word for the badge, and a sentence for the banner. */
type State = readonly [word: string, tone: string, sentence?: string];

const WORDS = { away: 'Reconnecting', silent: 'Not answering', 'sign-in': 'Signed out', refused: 'Failing' };

/** The first that has something to say is shown. */
const states = new Map<'status' | 'process' | 'tail', State | undefined>([
  ['status', ['Connecting', 'trace']],
  ['process', undefined],
  ['tail', ['Connecting', 'trace']],
]);

let noticeTimer: number | undefined;

export function showState(of: 'status' | 'process' | 'tail', state: State | Failure | undefined): void {
  states.set(
    of,
    state instanceof Failure ? [WORDS[state.kind], state.kind === 'away' ? 'warn' : 'error', state.message] : state,
  );
  const [word, tone, sentence = ''] = [...states.values()].find(Boolean) ?? ['Live', 'info'];
  setText(byId('link'), word);
  setText(byId('banner'), visible(sentence));
  byId('link').className = byId('banner').className = tone;
  // The levels and the health are then as they last were.
  document.body.classList.toggle('stale', states.get('status') !== undefined);
}

export function notify(text: string, tone: string): void {
  const notice = byId('notice');
  setText(notice, visible(text));
  notice.className = tone;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => setText(notice, ''), tone === 'error' ? 20_000 : 8000);
}
