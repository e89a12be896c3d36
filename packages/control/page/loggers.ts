import type { LevelChange, LoggerList, Override } from '../src/protocol/documents.js';
import { ownName, parentIn, ROOT } from '../src/protocol/names.js';
import { byId, element, number, setOptions, setText, timeLeft, visible } from './dom.js';
import { toneOf } from './levels.js';

/** More are reached by searching. */
const MAX_ROWS = 300;
/** How long after a key a level takes effect, in milliseconds. */
const SETTLING = 800;

/** The value of a list while the processes have different levels. No level has a space at its start. */
const MIXED = ' mixed';

/** It resolves when the outcome is known. */
type Change = (logger: string, change: LevelChange) => Promise<void>;

const find = byId<HTMLInputElement>('find');

/** A logger's line. It is kept from one drawing to the next, so that it keeps the focus. */
class Row {
  readonly node: HTMLElement;
  readonly #name: string;
  readonly #label = element('span', 'name');
  readonly #reset = element('button', 'reset');
  readonly #level = element('select', 'level');
  /** Which processes have which level, if they differ. */
  readonly #differences = element('div', 'differences');
  readonly #change: Change;
  #endsAt: number | undefined;
  /** The level that the server last told of. */
  #known = '';
  #lastDifferences = '';
  /** How many changes have yet to be answered. */
  #pending = 0;
  /** Set while a level that was reached by keys has yet to take effect. */
  #settling: number | undefined;

  constructor(name: string, change: Change) {
    this.#name = name;
    this.#change = change;
    this.node = element('li', '', this.#label, this.#reset, this.#level, this.#differences);
    this.#label.title = name;
    this.#level.ariaLabel = `Level of ${name}`;
    this.#reset.ariaLabel = this.#reset.title = `Reset ${name}`;
    let keyAt = -Infinity;
    const apply = (): void => {
      clearTimeout(this.#settling);
      this.#settling = undefined;
      if (this.#level.value !== MIXED) void this.#set(this.#level.value || null);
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
      void change(name, { reset: true });
    });
  }

  show({ levels, loggers }: LoggerList, override: Override | undefined, isFlat: boolean): void {
    const name = this.#name;
    const { configuredLevel, effectiveLevel, differs, pidsByLevel = {} } = loggers[name]!;
    const parent = parentIn(loggers, name);
    let depth = 0;
    for (let each = name; !isFlat && each !== ROOT; each = parentIn(loggers, each)) depth++;
    // The end of a file's name would say nothing.
    const end = depth > 1 && !/[/\\]/.test(name) ? ownName(name).slice(ownName(parent).length + 1) : '';
    setText(this.#label, visible(end || name));
    this.node.style.setProperty('--depth', String(depth));
    const inherited = configuredLevel || differs ? 'inherit' : effectiveLevel.toLowerCase();
    const names = new Set([...levels.toReversed(), configuredLevel ?? effectiveLevel]);
    setOptions(this.#level, [
      ...(differs ? [[MIXED, 'differs'] as const] : []),
      ...(name === ROOT ? [] : [['', inherited] as const]),
      ...[...names].map((level) => [level, level] as const),
    ]);
    this.#known = differs ? MIXED : (configuredLevel ?? '');
    this.#showKnown();
    this.#level.className = `level ${differs ? 'warn' : toneOf(effectiveLevel)}${configuredLevel ? '' : ' inherited'}`;
    this.#level.title = configuredLevel ? '' : 'Inherited';
    if (this.#lastDifferences !== (this.#lastDifferences = JSON.stringify(pidsByLevel)))
      this.#differences.replaceChildren(
        ...Object.entries(pidsByLevel).map(([level, pids]) => this.#aligner(level, pids)),
      );
    this.#reset.hidden = !override;
    this.#endsAt = override?.remaining === undefined ? undefined : Date.now() + override.remaining;
    this.tick();
  }

  tick(): void {
    setText(this.#reset, `${this.#endsAt === undefined ? 'reset' : timeLeft(this.#endsAt)} \u00d7`);
  }

  #aligner(level: string, pids: readonly number[]): HTMLElement {
    const button = element('button', toneOf(level), 'Align all');
    button.ariaLabel = button.title = `Align all processes: set ${this.#name} to ${level}`;
    button.addEventListener('click', () => void this.#set(level));
    return element('p', toneOf(level), element('span', '', element('b', '', level), ` in ${pids.join(', ')}`), button);
  }

  async #set(configuredLevel: string | null): Promise<void> {
    const duration = byId<HTMLSelectElement>('duration').value || undefined;
    this.#pending++;
    this.#showKnown();
    await this.#change(this.#name, { configuredLevel, duration });
    this.#pending--;
    this.#showKnown();
  }

  #showKnown(): void {
    this.#level.ariaBusy = String(this.#pending > 0);
    // An open list would jump back to it.
    if (this.#settling === undefined && this.#pending === 0 && this.#level.value !== this.#known)
      this.#level.value = this.#known;
  }
}

let rows = new Map<string, Row>();

/** A parent comes before its children, whatever characters their names have. */
const placeOf = (name: string): string => ownName(name).replaceAll('.', '\0');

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
