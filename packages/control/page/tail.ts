// The list draws only the rows that are in sight, once a frame at most, so its cost does not grow with the rate.
import type { TailLine } from '../src/protocol/documents.js';
import { byId, element, number, setText } from './dom.js';
import { detailOf, rowOf } from './event-view.js';
import { Events, type Entry } from './events.js';

/** In pixels, as in the style sheet. */
const ROW = 22;
/** Nobody reads faster than this many milliseconds a drawing. */
const DRAW_PERIOD = 50;

const [list, rows, detail] = [byId('tail'), byId('rows'), byId('detail')];
const search = byId<HTMLInputElement>('search');

const live = new Events();
/** What is shown during a pause, and how many have come since. */
let paused: { readonly events: Events; newer: number } | undefined;
let selected: Entry | undefined;
let drawn = new Map<Entry, HTMLElement>();
let withPids = false;
let isDrawDue = false;

const shown = (): Events => paused?.events ?? live;

export function addEvents(lines: readonly TailLine[], size: number): void {
  const found = live.add(lines, size);
  if (paused) paused.newer += found;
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
  const { found, length } = shown();
  byId('extent').style.height = `${found.length * ROW}px`;
  if (!paused) list.scrollTop = list.scrollHeight;
  const first = Math.max(Math.floor(list.scrollTop / ROW) - 4, 0);
  const inSight = found.slice(first, first + Math.ceil(list.clientHeight / ROW) + 9);
  drawn = new Map(inSight.map((entry) => [entry, drawn.get(entry) ?? rowOf(entry.line, withPids)]));
  for (const [entry, row] of drawn) {
    row.ariaSelected = String(entry === selected);
    row.id = entry === selected ? 'selected' : '';
  }
  const wanted =
    found.length > 0
      ? [...drawn.values()]
      : [element('p', 'empty', length > 0 ? 'Nothing matches.' : 'Waiting for events.')];
  if (wanted.length !== rows.children.length || wanted.some((row, at) => row !== rows.children[at]))
    rows.replaceChildren(...wanted);
  rows.style.transform = `translateY(${first * ROW}px)`;
  list.setAttribute('aria-activedescendant', selected ? 'selected' : '');
  const kept = found.length < length ? `${number(found.length)} of ${number(length)}` : number(length);
  setText(byId('count'), `${kept} events${paused ? `, paused with ${number(paused.newer)} newer` : ''}`);
  setText(byId('pause'), paused ? 'Resume' : 'Pause');
  byId('pause').classList.toggle('on', paused !== undefined);
}

function pause(): void {
  paused ??= { events: live.copy(), newer: 0 };
  draw();
}

function follow(): void {
  paused = undefined;
  select(undefined);
}

function select(entry: Entry | undefined): void {
  selected = entry;
  detail.hidden = !entry;
  detail.replaceChildren(...(entry ? detailOf(entry.line) : []));
  const top = entry ? shown().found.indexOf(entry) * ROW : undefined;
  if (top !== undefined) list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW - list.clientHeight));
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
new ResizeObserver(draw).observe(list);

search.addEventListener('input', () => {
  for (const events of new Set([live, shown()])) events.search(search.value);
  select(undefined);
});

search.addEventListener('keydown', (event) => {
  if (!['ArrowUp', 'ArrowDown', 'Enter'].includes(event.key)) return;
  event.preventDefault();
  inspect();
});

// Whoever scrolls up wants to read.
list.addEventListener('scroll', () => {
  if (paused) draw();
  else if (list.scrollHeight - list.scrollTop - list.clientHeight > 2 * ROW) pause();
});
list.addEventListener('wheel', ({ deltaY }) => deltaY < 0 && list.scrollTop > 0 && pause(), { passive: true });

// Not at the click, by which time the row would have moved on.
rows.addEventListener('pointerdown', ({ target }) => {
  const entry = [...drawn].find(([, row]) => row.contains(target as Node))?.[0];
  if (!entry) return;
  paused ??= { events: live.copy(), newer: 0 };
  select(entry);
});

list.addEventListener('keydown', (event) => {
  const page = Math.floor(list.clientHeight / ROW);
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
