import type { Position } from '../../plugins/problem.js';
import type { Data } from './data.js';
import { checkDepth, checkRoom, checkWidth, Size } from './size.js';
import type { ConfigurationSource } from './source.js';

type Entry = ReturnType<Extract<Data, { entries: unknown }>['entries']>[number];

const [LIST, MAP, ALIAS] = [Symbol('list'), Symbol('map'), Symbol('alias')];

/** What a key, a value or an item takes on the heap while its map or list is being read. */
const MEMBER_BYTES = 250;

/**
 * What a parser of JSON or YAML finds, in its order, in three flat arrays. A tree of objects would take ten times the
 * memory. In a map, keys and values take turns.
 */
export class Tape {
  readonly #source: ConfigurationSource;
  readonly #size = new Size();
  readonly #values: unknown[] = [];
  readonly #offsets: number[] = [];
  /** For a list or a map, the index after its last member; for an alias, that of what it stands for. */
  readonly #links: number[] = [];
  /** The lists and maps that have not been closed, and how many members each has. */
  readonly #open: { readonly index: number; members: number; scalars: number }[] = [];
  readonly #rework: ((entries: Entry[], index: number) => Entry[]) | undefined;

  /** `rework` is given the entries of each map, as they are asked for. */
  constructor(source: ConfigurationSource, rework?: (entries: Entry[], index: number) => Entry[]) {
    this.#source = source;
    this.#rework = rework;
  }

  /** The index of what is added next. */
  get length(): number {
    return this.#values.length;
  }

  /** Whether that is a key. */
  get awaitsKey(): boolean {
    const parent = this.#open.at(-1);
    return parent !== undefined && this.#values[parent.index] === MAP && parent.members % 2 === 0;
  }

  open(kind: 'list' | 'map', offset: number): void {
    // Two more than the limit, for the braces around the root. The exact one is applied to the data.
    checkDepth(this.#open.length - 2, () => this.#source.positionAt(offset));
    this.add(kind === 'list' ? LIST : MAP, offset);
    this.#open.push({ index: this.length - 1, members: 0, scalars: 0 });
  }

  close(): void {
    this.#links[this.#open.pop()!.index] = this.length;
  }

  alias(index: number, offset: number): void {
    this.add(ALIAS, offset);
    this.#links[this.length - 1] = index;
  }

  add(value: unknown, offset: number): void {
    const parent = this.#open.at(-1);
    if (parent && !this.awaitsKey) {
      const place = (): Position => this.#source.positionAt(offset);
      this.#size.addValue(0, place);
      if (this.#values[parent.index] === MAP && value !== null && typeof value !== 'symbol')
        checkWidth(++parent.scalars, () => this.#positionOf(parent.index));
    }
    if (parent) parent.members++;
    this.#values.push(value);
    this.#offsets.push(offset);
    this.#links.push(0);
  }

  /** The value at an index; the first is the whole document. */
  data(index: number = 0): Data {
    const position = this.#positionOf(index);
    const at = this.#values[index] === ALIAS ? this.#links[index]! : index;
    const value = this.#values[at] ?? null;
    if (value === LIST) return new ListData(this, at, position);
    return value === MAP ? new MapData(this, at, position) : { position, value };
  }

  itemsOf(index: number): Data[] {
    return this.#membersOf(index).map((member) => this.data(member));
  }

  entriesOf(index: number): Entry[] {
    const members = this.#membersOf(index);
    const entries: Entry[] = [];
    for (let at = 0; at < members.length; at += 2) {
      const key = this.data(members[at]);
      entries.push({
        key: 'value' in key ? String(key.value) : '?',
        position: key.position,
        data: this.data(members[at + 1]),
      });
    }
    return this.#rework?.(entries, index) ?? entries;
  }

  #membersOf(index: number): number[] {
    const members: number[] = [];
    for (let at = index + 1; at < this.#links[index]!;) {
      members.push(at);
      at = this.#values[at] === LIST || this.#values[at] === MAP ? this.#links[at]! : at + 1;
    }
    checkRoom(members.length * MEMBER_BYTES, () => this.#positionOf(index));
    return members;
  }

  #positionOf(index: number): Position {
    return this.#source.positionAt(this.#offsets[index] ?? 0);
  }
}

// Classes, since a closure for each member of a long list would double its memory.
class Collection {
  constructor(
    protected readonly tape: Tape,
    protected readonly index: number,
    readonly position: Position,
  ) {}
}

class ListData extends Collection {
  items(): Data[] {
    return this.tape.itemsOf(this.index);
  }
}

class MapData extends Collection {
  entries(): Entry[] {
    return this.tape.entriesOf(this.index);
  }
}
