import type { AppenderRef } from '../../appenders/appender-ref.js';
import type { Filter } from '../../event/contract.js';
import type { Level } from '../../event/level.js';
import { FilterList } from './filter-list.js';
import { LayeredMap } from './layered-map.js';
import { BASE, type Layer } from './layers.js';

/** What the base layer says about a logger. */
interface Plain {
  readonly level: Level | undefined;
  readonly additivity: boolean | undefined;
  readonly filter: Filter | undefined;
  readonly refs: readonly AppenderRef[];
}

class Layered {
  /** A level of null is inherited, but still says that the logger is configured. */
  readonly settings: LayeredMap<'level' | 'additivity', Level | null | boolean>;
  readonly filters: FilterList;
  readonly refs: LayeredMap<string, AppenderRef>;

  constructor({ level, additivity, filter, refs }: Plain, changed: (from?: AppenderRef, to?: AppenderRef) => void) {
    this.settings = new LayeredMap(() => changed());
    this.filters = new FilterList(() => changed());
    this.refs = new LayeredMap(changed);
    this.settings.set(BASE, 'level', level);
    this.settings.set(BASE, 'additivity', additivity);
    this.filters.add(BASE, filter);
    for (const ref of refs) this.refs.set(BASE, ref.appender.name, ref);
  }
}

export const VACANT: Plain = { level: undefined, additivity: undefined, filter: undefined, refs: [] };

/** Past this many, a search of the list for a name would be slow. */
const MAX_PLAIN_REFS = 16;

/** Told of each change, and of the references that it was between, if any. */
type Listener = (name: string, from?: AppenderRef, to?: AppenderRef) => void;

/** What can be changed about a logger. Most never are, so layers, which take ten times the memory, wait for a change. */
export class LoggerState {
  #form: Plain | Layered;
  readonly #name: string;
  readonly #changed: Listener | undefined;

  constructor(plain: Plain, name: string = '', changed?: Listener) {
    this.#form = plain;
    this.#name = name;
    this.#changed = changed;
  }

  get level(): Level | null | undefined {
    const form = this.#form;
    return 'settings' in form ? (form.settings.get('level') as Level | null | undefined) : form.level;
  }

  get additivity(): boolean | undefined {
    const form = this.#form;
    return 'settings' in form ? (form.settings.get('additivity') as boolean | undefined) : form.additivity;
  }

  get filter(): Filter | undefined {
    return 'settings' in this.#form ? this.#form.filters.get() : this.#form.filter;
  }

  get references(): AppenderRef[] {
    return 'settings' in this.#form ? this.#form.refs.values() : [...this.#form.refs];
  }

  /** Its parts, to be changed. */
  get layered(): Layered {
    if ('settings' in this.#form) return this.#form;
    // To put into layers what it says already is no change.
    this.#form = new Layered(
      this.#form,
      (from, to) => 'settings' in this.#form && this.#changed?.(this.#name, from, to),
    );
    return this.#form;
  }

  /** As a LayeredMap's. */
  get isVacant(): boolean {
    const form = this.#form;
    return 'settings' in form
      ? form.settings.isVacant && form.filters.parts.isVacant && form.refs.isVacant
      : this.isEmpty;
  }

  get isEmpty(): boolean {
    return this.level === undefined && this.additivity === undefined && !this.filter && this.references.length === 0;
  }

  addRef(layer: Layer, ref: AppenderRef): void {
    const [form, { name }] = [this.#form, ref.appender];
    if ('settings' in form || layer !== BASE || form.refs.length >= MAX_PLAIN_REFS || this.#has(name))
      return this.layered.refs.set(layer, name, ref);
    this.#form = { level: form.level, additivity: form.additivity, filter: form.filter, refs: form.refs.concat(ref) };
    this.#changed?.(this.#name, undefined, ref);
  }

  removeRef(layer: Layer, name: string): void {
    if ('settings' in this.#form || this.#has(name)) this.layered.refs.set(layer, name, undefined);
  }

  /** Becomes like `other`, or empty. */
  assign(layer: Layer, other: LoggerState | undefined): void {
    const plain = layer === BASE && this.#form === VACANT ? other?.plain : undefined;
    if (plain) {
      this.#form = plain;
      for (const ref of plain.refs) this.#changed?.(this.#name, undefined, ref);
      return;
    }
    const { settings, filters, refs } = this.layered;
    for (const key of ['level', 'additivity'] as const) settings.set(layer, key, other?.[key]);
    filters.replace(layer, other?.filter);
    refs.remove(layer);
    for (const ref of other?.references ?? []) refs.set(layer, ref.appender.name, ref);
  }

  /** Undefined once it has layers. */
  get plain(): Plain | undefined {
    return 'settings' in this.#form ? undefined : this.#form;
  }

  /** As a LayeredMap's, for any layer but the base. */
  prune(isMeant: (layer: Layer) => boolean): void {
    const form = this.#form;
    if ('settings' in form) for (const map of [form.settings, form.filters.parts, form.refs]) map.prune(isMeant);
  }

  #has(name: string): boolean {
    return this.references.some(({ appender }) => appender.name === name);
  }
}
