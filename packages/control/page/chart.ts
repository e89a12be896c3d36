import { byId, clockTime, element, number, setText } from './dom.js';
import { isNotice, type Line } from './events.js';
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

/** By the second in which they were logged, how many events of each tone. */
const counts = new Map<number, number[]>();
/** How many milliseconds the server's clock is ahead of the browser's. */
let skew = 0;
/** When the counting began, by the browser's clock. An empty bar before that is no quiet second. */
let since = Date.now();
/** The bar under the pointer. */
let pointed: number | undefined;

/** The second that is not over, or whose last events may still be on their way. */
const now = (): number => Math.floor((Date.now() + skew - 500) / 1000);
const sum = (amounts: readonly number[]): number => amounts.reduce((total, amount) => total + amount, 0);
const timeOf = (second: number): string => clockTime(new Date(second * 1000).toISOString()).slice(0, 8);

export function setClock(serverTime: string): void {
  const ahead = Date.parse(serverTime) - Date.now();
  if (Math.abs(ahead - skew) > 1000) skew = ahead;
}

export function countEvents(lines: readonly Line[]): void {
  for (const line of lines) {
    const second = Math.floor(Date.parse(line.time) / 1000);
    if (isNotice(line) || Math.abs(second - now()) > SECONDS) continue;
    if (!counts.has(second))
      counts.set(
        second,
        TONES.map(() => 0),
      );
    counts.get(second)![TONES.indexOf(toneOf(line.level, line.intLevel))]!++;
  }
}

export function clearChart(): void {
  counts.clear();
  since = Date.now();
}

export function drawChart(): void {
  const first = now() - SECONDS;
  for (const second of counts.keys()) if (second < first) counts.delete(second);
  const bars = Array.from({ length: SECONDS }, (_, at) => counts.get(first + at) ?? TONES.map(() => 0));
  const top = roundedUp(Math.max(...bars.map(sum), 5));
  const told = pointed ?? SECONDS - 1;
  for (const [tone, { path, figure }] of series.entries()) {
    const shapes = bars.map((bar, x) => {
      const [below, height] = [sum(bar.slice(0, tone)), bar[tone]!].map((amount) => (amount / top) * HEIGHT);
      // One error among thousands of lines must still show.
      return height ? `M${x + 0.12} ${HEIGHT - below!}h.76v${-Math.max(height, 1.5)}h-.76z` : '';
    });
    path.setAttribute('d', shapes.join(''));
    setText(figure, number(bars[told]![tone]!));
  }
  setText(byId('peak'), number(top));
  setText(byId('rate'), number(sum(bars[told]!)));
  setText(byId('rate-time'), `at ${timeOf(first + told)}`);
  const ticks = [...byId('times').children];
  for (const [at, tick] of ticks.entries())
    setText(tick, timeOf(first + Math.round((at * SECONDS) / (ticks.length - 1))));
  const unwatched = Math.min(Math.floor((since + skew) / 1000) - first, SECONDS);
  byId('unwatched').style.width = `${(Math.max(unwatched, 0) / SECONDS) * 100}%`;
  byId('pointer').hidden = pointed === undefined;
  byId('pointer').style.left = `${(told / SECONDS) * 100}%`;
}

for (const type of ['pointermove', 'pointerdown', 'pointerleave'] as const) {
  chart.addEventListener(type, ({ clientX, pointerType }) => {
    const { left, width } = chart.getBoundingClientRect();
    const bar = Math.min(Math.max(Math.floor(((clientX - left) / width) * SECONDS), 0), SECONDS - 1);
    pointed = type === 'pointerleave' && pointerType !== 'touch' ? undefined : bar;
    drawChart();
  });
}

function roundedUp(amount: number): number {
  const step = 10 ** Math.floor(Math.log10(amount)) / 2;
  return Math.ceil(Math.ceil((amount * 1.05) / step) * step);
}
