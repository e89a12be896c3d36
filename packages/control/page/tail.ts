// The list draws only the rows that are in sight, once a frame at most, so its cost does not grow with the rate.
import { byId, element, number, setText } from './dom.js';
import { detailOf, jsonOf, rowOf } from './event-view.js';
import { countOf, Events, type Entry, type Line } from './events.js';
import { notify } from './link.js';

/** Nobody reads faster than this many milliseconds a drawing. */
const DRAW_PERIOD = 50;

const [list, rows, detail] = [byId('tail'), byId('rows'), byId('detail')];
const search = byId<HTMLInputElement>('search');

const live = new Events();
/** What is shown during a pause. */
let paused: Events | undefined;
let selected: Entry | undefined;
let drawn = new Map<Entry, HTMLElement>();
let withPids = false;
let isDrawDue = false;
/** In pixels. The style sheet makes it larger on a narrow page. */
let rowHeight = 22;

const shown = (): Events => paused ?? live;

export function addEvents(lines: readonly Line[], size: number): void {
  if (lines.length === 0) return;
  live.add(lines, size);
  if (isDrawDue) return;
  isDrawDue = true;
  setTimeout(() => requestAnimationFrame(draw), DRAW_PERIOD);
}

export function showPids(isWanted: boolean): void {
  if (withPids !== isWanted) drawn.clear();
  withPids = isWanted;
}

export function clearTail(): void {
  live.clear();
  follow();
}

function draw(): void {
  isDrawDue = false;
  const { found, all } = shown();
  const [count, total, newer] = [countOf(found), countOf(all), paused ? countOf(live.found, paused.arrivals) : 0];
  byId('extent').style.height = `${found.length * rowHeight}px`;
  if (!paused) list.scrollTop = list.scrollHeight;
  const first = Math.max(Math.floor(list.scrollTop / rowHeight) - 4, 0);
  const inSight = found.slice(first, first + Math.ceil(list.clientHeight / rowHeight) + 9);
  drawn = new Map(inSight.map((entry) => [entry, drawn.get(entry) ?? rowOf(entry.line, withPids)]));
  for (const [entry, row] of drawn) {
    row.ariaSelected = String(entry === selected);
    row.id = entry === selected ? 'selected' : '';
  }
  const wanted =
    found.length > 0
      ? [...drawn.values()]
      : [
          element(
            'p',
            'empty',
            newer > 0
              ? 'Only newer events match. Resume to see them.'
              : total > 0
                ? 'Nothing matches.'
                : 'Waiting for events.',
          ),
        ];
  if (wanted.length !== rows.children.length || wanted.some((row, at) => row !== rows.children[at]))
    rows.replaceChildren(...wanted);
  rows.style.transform = `translateY(${first * rowHeight}px)`;
  list.setAttribute('aria-activedescendant', selected ? 'selected' : '');
  const kept = count < total ? `${number(count)} of ${number(total)}` : number(total);
  setText(byId('count'), `${kept} events${paused ? `, paused with ${number(newer)} newer` : ''}`);
  setText(byId('pause'), paused ? 'Resume' : 'Pause');
  byId('pause').classList.toggle('on', paused !== undefined);
}

function pause(): void {
  paused ??= live.copy();
  draw();
}

function follow(): void {
  paused = undefined;
  select(undefined);
}

function select(entry: Entry | undefined): void {
  selected = entry;
  byId('detail-box').hidden = !entry;
  detail.replaceChildren(...(entry ? detailOf(entry.line) : []));
  const top = entry ? shown().found.indexOf(entry) * rowHeight : undefined;
  if (top !== undefined) list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + rowHeight - list.clientHeight));
  draw();
}

function move(steps: number): void {
  pause();
  const { found } = shown();
  const from = selected ? found.indexOf(selected) : found.length;
  select(found[Math.min(Math.max(from + steps, 0), found.length - 1)]);
}

function inspect(): void {
  list.focus();
  move(-1);
}

const togglePause = (): void => (paused ? follow() : pause());

byId('pause').addEventListener('click', togglePause);
byId('clear').addEventListener('click', clearTail);
new ResizeObserver(() => {
  rowHeight = parseFloat(getComputedStyle(list).getPropertyValue('--row'));
  draw();
}).observe(list);

function find(): void {
  for (const events of new Set([live, shown()])) events.search(search.value);
  select(selected && shown().found.includes(selected) ? selected : undefined);
}

search.addEventListener('input', find);

// A row may move to make room for its details as soon as it is pressed, and then no click comes.
let term: string | undefined;
const noteTerm = ({ target }: Event): unknown =>
  (term = (target as Element).closest<HTMLElement>('[data-term]')?.dataset.term);
byId('tail-panel').addEventListener('pointerdown', noteTerm, { capture: true });

byId('tail-panel').addEventListener('pointerup', ({ button }) => {
  // Whoever drags over a value wants to select it.
  if (!term || button !== 0 || getSelection()?.isCollapsed === false) return;
  if (!` ${search.value} `.includes(` ${term} `)) search.value = `${search.value} ${term}`.trim();
  find();
});

byId('copy').addEventListener('click', () => {
  // Unlike `navigator.clipboard`, this also works in a page that is not served securely.
  const give = (event: ClipboardEvent): void => {
    event.clipboardData!.setData('text/plain', jsonOf(selected!.line));
    event.preventDefault();
  };
  document.addEventListener('copy', give);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', give);
  notify(
    isCopied ? 'The event has been copied, as JSON.' : 'The browser did not let it be copied.',
    isCopied ? 'info' : 'error',
  );
});

search.addEventListener('keydown', (event) => {
  if (!['ArrowUp', 'ArrowDown', 'Enter'].includes(event.key)) return;
  event.preventDefault();
  inspect();
});

// Whoever scrolls up wants to read.
list.addEventListener('scroll', () => {
  if (paused) draw();
  else if (list.scrollHeight - list.scrollTop - list.clientHeight > 2 * rowHeight) pause();
});
list.addEventListener('wheel', ({ deltaY }) => deltaY < 0 && list.scrollTop > 0 && pause(), { passive: true });

// Not at the click, by which time the row would have moved on.
rows.addEventListener('pointerdown', ({ target }) => {
  const entry = [...drawn].find(([, row]) => row.contains(target as Node))?.[0];
  if (!entry) return;
  paused ??= live.copy();
  select(entry);
});

list.addEventListener('keydown', (event) => {
  const page = Math.floor(list.clientHeight / rowHeight);
  const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity }[event.key];
  if (steps === undefined) return;
  event.preventDefault();
  move(steps);
});

document.addEventListener('keydown', (event) => {
  const { key, target, ctrlKey, metaKey, altKey } = event;
  if (ctrlKey || metaKey || altKey || (target as Element).closest('dialog')) return;
  if (key === 'Escape') return follow();
  if ((target as Element).matches('input')) return;
  const arrow = target === document.body ? inspect : undefined;
  const action = { '/': () => search.focus(), p: togglePause, ArrowUp: arrow, ArrowDown: arrow }[key];
  if (!action) return;
  event.preventDefault();
  action();
});
