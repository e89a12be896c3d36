import { byteLength, joinBytes, readText, utf8Bytes } from '#host';

const PAGE_LENGTH = 1024;

/** Items side by side with their sizes, and with the numbers that give their order among all lanes. */
interface Page<T> {
  readonly items: T[];
  readonly sizes: number[];
  readonly numbers: number[];
}

/** A full page of text or of bytes in one piece, since a short line as an object costs many times its size. */
interface Packed {
  readonly data: Buffer;
  readonly isText: boolean;
  readonly first: number;
  readonly sizes: Uint16Array;
  /** From each number to the next. */
  readonly steps: Uint8Array | Uint32Array;
}

/** The waiting items of one level, oldest first. Only the pages at its two ends are kept as they came. */
export class Lane<T> {
  length: number = 0;
  readonly #pages: (Page<T> | Packed)[] = [newPage()];
  /** Where the first page's items start. */
  #head = 0;

  constructor(readonly intLevel: number) {}

  /** The number of the oldest item, or Infinity. */
  get oldest(): number {
    return this.length === 0 ? Infinity : this.#open(0).numbers[this.#head]!;
  }

  /** The size of the oldest item. */
  get oldestSize(): number {
    return this.#open(0).sizes[this.#head]!;
  }

  push(item: T, size: number, number: number): void {
    const pages = this.#pages;
    if (this.#open(pages.length - 1).items.length === PAGE_LENGTH) {
      // The one before the last, so that adding and dropping at a page's edge packs nothing twice.
      if (pages.length > 2) pages[pages.length - 2] = pack(pages.at(-2)!);
      pages.push(newPage());
    }
    const last = pages[pages.length - 1] as Page<T>;
    last.items.push(item);
    last.sizes.push(size);
    last.numbers.push(number);
    this.length++;
  }

  /** Takes the oldest. */
  shift(): T {
    const { items } = this.#open(0);
    const item = items[this.#head]!;
    items[this.#head++] = undefined as T;
    this.length--;
    if (this.#head < items.length) return item;
    this.#head = 0;
    if (this.#pages.length > 1) this.#pages.shift();
    else this.#pages[0] = newPage();
    return item;
  }

  /** Drops the newest, and gives its size. */
  pop(): number {
    if (this.#open(this.#pages.length - 1).items.length === 0) this.#pages.pop();
    const last = this.#open(this.#pages.length - 1);
    last.items.pop();
    last.numbers.pop();
    this.length--;
    return last.sizes.pop()!;
  }

  #open(at: number): Page<T> {
    const page = this.#pages[at]!;
    return 'items' in page ? page : (this.#pages[at] = unpack<T>(page));
  }
}

function newPage<T>(): Page<T> {
  return { items: [], sizes: [], numbers: [] };
}

/** Leaves alone whatever would not come back the same. */
function pack<T>(page: Page<T> | Packed): Page<T> | Packed {
  if (!('items' in page) || page.sizes.some((size) => size > 0xffff)) return page;
  const { items, sizes, numbers } = page;
  const isText = items.every((item, at) => typeof item === 'string' && isPlainText(item, sizes[at]!));
  if (!isText && !items.every((item, at) => item instanceof Uint8Array && item.length === sizes[at])) return page;
  const steps = numbers.map((number, at) => number - (numbers[at - 1] ?? number));
  const longest = Math.max(...steps);
  if (longest > 0xffff_ffff) return page;
  return {
    data: isText ? utf8Bytes(items.join('')) : joinBytes(items as Buffer[]),
    isText,
    first: numbers[0]!,
    sizes: Uint16Array.from(sizes),
    steps: longest > 0xff ? Uint32Array.from(steps) : Uint8Array.from(steps),
  };
}

/** Half of a surrogate pair does not survive UTF-8. */
function isPlainText(text: string, size: number): boolean {
  return byteLength(text) === size && (size === text.length || !/\p{Surrogate}/u.test(text));
}

function unpack<T>({ data, isText, first, sizes, steps }: Packed): Page<T> {
  let [end, number] = [0, first];
  const items = [...sizes].map((size) => data.subarray(end, (end += size)));
  return {
    items: (isText ? items.map((item) => readText(item, 0, item.length)) : items) as T[],
    sizes: [...sizes],
    numbers: [...steps].map((step) => (number += step)),
  };
}
