import { KeyCache } from '@millrace/core/internal';

/** The names that lead to a value, in lower case. */
export type Path = readonly string[];

/** Stands for any one name or index. */
export const ANY: string = '*';

/** A name after a dot, or one in brackets with or without quotes. */
const STEP = /(?:^|\.)([^.[\]]+)|\.?\[(?:"([^"]*)"|'([^']*)'|`([^`]*)`|([^[\]"'`]+))\]/gy;

/** Reads a path as pino writes it, such as `items[*].card` or `headers["x-pin"]`. Undefined if it is none. */
export function parsePath(key: string): Path | undefined {
  const steps = [...key.matchAll(STEP)];
  if (steps.reduce((length, [step]) => length + step.length, 0) !== key.length) return undefined;
  return steps.map((step) => step.slice(1).find((name) => name !== undefined)!);
}

/** How far a walk has come along each path. A path may start at any depth, so each is also still at its start. */
export class Progress {
  /** Whether a member here is hidden whatever its name. */
  readonly hidesAll: boolean;
  readonly #paths: readonly Path[];
  /** What is left of each path that has been begun. */
  readonly #rests: readonly Path[];
  /** All that have been made for these paths, so that a cycle comes back to the same. */
  readonly #known: Map<string, Progress>;
  readonly #steps = new KeyCache((name) => this.#step(name.toLowerCase()));
  readonly #namesIndex: boolean;
  #forItem: Step | undefined;

  constructor(paths: readonly Path[], rests: readonly Path[] = [], known?: Map<string, Progress>) {
    this.#paths = paths;
    this.#rests = rests;
    this.#known = known ?? new Map([['[]', this]]);
    this.hidesAll = [...paths, ...rests].some((rest) => rest.length === 1 && rest[0] === ANY);
    this.#namesIndex = [...paths, ...rests].some(([name]) => /^\d+$/.test(name!));
  }

  /** The step to a member. One with no key, such as what a `toJSON` has returned, stands in its object's place. */
  to(key: unknown): Step {
    if (typeof key === 'string') return this.#steps.get(key);
    if (key === undefined) return { isSecret: false, next: this };
    if (typeof key === 'symbol') return this.#steps.get(key.description ?? '');
    if (typeof key === 'number' && this.#namesIndex) return this.#step(String(key), this.#rests);
    return (this.#forItem ??= this.#step(ANY, this.#rests));
  }

  /** `kept` go on as they are: a path need not mention a list, so `items.card` also finds `items[0].card`. */
  #step(name: string, kept: readonly Path[] = []): Step {
    const taken = [...this.#paths, ...this.#rests].filter(([first]) => first === ANY || first === name);
    const rests = [...taken.flatMap((path) => (path.length > 1 ? [path.slice(1)] : [])), ...kept.filter(isNamed)];
    const sorted = [...new Set(rests.map((rest) => JSON.stringify(rest)))].sort();
    const id = `[${sorted.join()}]`;
    if (!this.#known.has(id)) this.#known.set(id, new Progress(this.#paths, JSON.parse(id) as Path[], this.#known));
    return { isSecret: taken.some((path) => path.length === 1), next: this.#known.get(id)! };
  }
}

interface Step {
  readonly isSecret: boolean;
  readonly next: Progress;
}

function isNamed([first]: Path): boolean {
  return !/^(?:\*|\d+)$/.test(first!);
}
