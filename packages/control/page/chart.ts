import type { TailLine } from '../src/protocol/documents.js';
import { byId, element, number, setText } from './dom.js';
import { toneOf, TONES } from './levels.js';

const SECONDS = 90;
const HEIGHT = 100;

const chart = byId<SVGElement>('chart');
const series = TONES.map((tone) => {
  const path = document.createElementNS('http://www.w3.org/2000/svg', 'path');
  path.setAttribute('class', tone);
  const figure = element('b');
  chart.append(path);
  byId('legend').append(element('li', tone, `${tone} `, figure));
  return { path, figure };
});
chart.setAttribute('viewBox', `0 0 ${SECONDS} ${HEIGHT}`);

/** By the second in which they came, how many events of each tone. */
const counts = new Map<number, number[]>();
const now = (): number => Math.floor(Date.now() / 1000);
const sum = (amounts: readonly number[]): number => amounts.reduce((total, amount) => total + amount, 0);

/** What the tail missed is counted too. */
export function countEvents(lines: readonly TailLine[]): void {
  const second = now();
  const bucket = counts.get(second) ?? TONES.map(() => 0);
  counts.set(second, bucket);
  const add = (level: string, amount: number): unknown => (bucket[TONES.indexOf(toneOf(level))]! += amount);
  for (const { level, missedByLevel } of lines) {
    if (missedByLevel) for (const [name, amount] of Object.entries(missedByLevel)) add(name, amount);
    else add(level, 1);
  }
}

export function clearChart(): void {
  counts.clear();
}

export function drawChart(): void {
  // The present second is not over.
  const first = now() - SECONDS;
  for (const second of counts.keys()) if (second < first) counts.delete(second);
  const bars = Array.from({ length: SECONDS }, (_, at) => counts.get(first + at) ?? TONES.map(() => 0));
  const top = roundedUp(Math.max(...bars.map(sum), 5));
  for (const [tone, { path, figure }] of series.entries()) {
    const shapes = bars.map((bar, x) => {
      const [below, height] = [sum(bar.slice(0, tone)), bar[tone]!].map((amount) => (amount / top) * HEIGHT);
      // One error among thousands of lines must still show.
      return height ? `M${x + 0.12} ${HEIGHT - below!}h.76v${-Math.max(height, 1.5)}h-.76z` : '';
    });
    path.setAttribute('d', shapes.join(''));
    setText(figure, number(bars.at(-1)![tone]!));
  }
  setText(byId('peak'), number(top));
  setText(byId('rate'), number(sum(bars.at(-1)!)));
}

function roundedUp(amount: number): number {
  const step = 10 ** Math.floor(Math.log10(amount)) / 2;
  return Math.ceil(Math.ceil((amount * 1.05) / step) * step);
}
