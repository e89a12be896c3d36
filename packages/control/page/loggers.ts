import type { LevelChange, LoggerList, Override } from '../src/protocol/documents.js';
import { byId, element, number, setOptions, setText, visible } from './dom.js';
import { toneOf } from './levels.js';

/** More are reached by searching. */
const MAX_ROWS = 300;
/** How long after a key a level takes effect, in milliseconds. */
const SETTLING = 800;

type Change = (logger: string, change: LevelChange) => void;

const find = byId<HTMLInputElement>('find');

/** A logger's line. It is kept from one drawing to the next, so that it keeps the focus. */
class Row {
  readonly node: HTMLElement;
  readonly #name: string;
  readonly #label = element('span', 'name');
  readonly #reset = element('button', 'reset');
  readonly #level = element('select', 'level');
  #endsAt: number | undefined;
  /** Set while a level that was reached by keys has yet to take effect. */
  #settling: number | undefined;

  constructor(name: string, change: Change) {
    this.#name = name;
    this.node = element('li', '', this.#label, this.#reset, this.#level);
    this.#label.title = name;
    this.#level.ariaLabel = `Level of ${name}`;
    this.#reset.ariaLabel = this.#reset.title = `Reset ${name}`;
    let keyAt = -Infinity;
    const apply = (): void => {
      clearTimeout(this.#settling);
      this.#settling = undefined;
      const duration = byId<HTMLSelectElement>('duration').value || undefined;
      change(name, { configuredLevel: this.#level.value || null, duration });
    };
    // Arrow keys pass through OFF and the like on their way, and each would cost real events.
    this.#level.addEventListener('change', ({ timeStamp }) => {
      if (timeStamp - keyAt > SETTLING) return apply();
      clearTimeout(this.#settling);
      this.#settling = setTimeout(apply, SETTLING);
    });
    this.#level.addEventListener('keydown', ({ timeStamp }) => (keyAt = timeStamp));
    this.#level.addEventListener('blur', () => this.#settling !== undefined && apply());
    this.#reset.addEventListener('click', () => {
      this.#level.focus();
      change(name, { reset: true });
    });
  }

  show({ levels, loggers }: LoggerList, override: Override | undefined, isFlat: boolean): void {
    const name = this.#name;
    const { configuredLevel, effectiveLevel, differs } = loggers[name]!;
    const parts = name.split('.');
    setText(this.#label, visible(isFlat ? name : parts.at(-1)!) + (differs ? ' (differs)' : ''));
    this.node.style.setProperty('--depth', String(isFlat || name === 'ROOT' ? 0 : parts.length));
    const inherit = name === 'ROOT' ? [] : [['', configuredLevel ? 'inherit' : effectiveLevel.toLowerCase()] as const];
    const names = new Set([...levels.toReversed(), configuredLevel ?? effectiveLevel]);
    setOptions(this.#level, [...inherit, ...[...names].map((level) => [level, level] as const)]);
    // An open list would jump back to it.
    if (this.#settling === undefined && this.#level.value !== (configuredLevel ?? ''))
      this.#level.value = configuredLevel ?? '';
    this.#level.className = `level ${toneOf(effectiveLevel)}${configuredLevel ? '' : ' inherited'}`;
    this.#level.title = configuredLevel ? '' : 'Inherited';
    this.#reset.hidden = !override;
    this.#endsAt = override?.remaining === undefined ? undefined : Date.now() + override.remaining;
    this.tick();
  }

  tick(): void {
    const seconds = Math.max(Math.ceil(((this.#endsAt ?? 0) - Date.now()) / 1000), 0);
    const left =
      seconds < 3600
        ? `${Math.floor(seconds / 60)}m ${String(seconds % 60).padStart(2, '0')}s`
        : `${Math.floor(seconds / 3600)}h ${Math.floor(seconds / 60) % 60}m`;
    setText(this.#reset, `${this.#endsAt === undefined ? 'reset' : left} \u00d7`);
  }
}

let rows = new Map<string, Row>();

/** A parent comes before its children, whatever characters their names have. */
const placeOf = (name: string): string => (name === 'ROOT' ? '' : name.replaceAll('.', '\0'));

export function showLoggers(list: LoggerList, overrides: readonly Override[], change: Change): void {
  const wanted = find.value.trim().toLowerCase();
  const names = Object.keys(list.loggers)
    .filter((name) => name.toLowerCase().includes(wanted))
    .sort((a, b) => (placeOf(a) < placeOf(b) ? -1 : 1));
  rows = new Map(names.slice(0, MAX_ROWS).map((name) => [name, rows.get(name) ?? new Row(name, change)]));
  for (const [name, row] of rows)
    row.show(
      list,
      overrides.find(({ logger }) => logger === name),
      wanted !== '',
    );
  const parent = byId('loggers');
  const nodes = new Set<Element>([...rows.values()].map(({ node }) => node));
  if (names.length > MAX_ROWS)
    nodes.add(element('li', 'more', `Search to see the other ${number(names.length - MAX_ROWS)}.`));
  for (const node of [...parent.children]) if (!nodes.has(node)) node.remove();
  for (const [at, node] of [...nodes].entries())
    if (parent.children[at] !== node) parent.insertBefore(node, parent.children[at] ?? null);
}

export function tickCountdowns(): void {
  for (const row of rows.values()) row.tick();
}
