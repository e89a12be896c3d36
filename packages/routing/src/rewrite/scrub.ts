import type { InspectOptions } from 'node:util';
import {
  asText,
  CUT,
  INSPECT,
  isMap,
  isObject,
  KEPT_MEMBERS,
  resolvedShapeOf,
  MAX_LEVELS,
  NOT_PLAIN,
  putHidden,
  remake,
  type Copier,
  type Member,
  type Shape,
  type Visitor,
} from '@millrace/core/internal';
import type { Progress } from './paths.js';
import type { Secrets } from './secrets.js';

/** How many of the objects in one that makes its own text are searched for the secrets that the text may repeat. */
const MAX_SEARCHED = 50;

function hidden(): void {}

/** Takes the secrets out of values. Only the objects on the way to a secret are copied. */
export class Scrubbing implements Visitor, Copier {
  readonly depth: number = MAX_LEVELS;
  readonly items: number = Infinity;
  readonly copiesAll: boolean = false;
  readonly callsGetters: boolean = true;
  readonly below: ((key: unknown) => Scrubbing) | undefined = undefined;
  readonly #secrets: Secrets;
  readonly #inText: Secrets;

  /** `inText` is what to hide in text that an object makes of itself. */
  constructor(secrets: Secrets, inText: Secrets = secrets) {
    this.#secrets = secrets;
    this.#inText = inText;
  }

  change(key: unknown, value: unknown): unknown {
    if (this.#secrets.isKey(key)) return this.hide(value);
    // An item may be a key and its value, as in what `Object.entries` returns.
    const isPair =
      typeof key === 'number' && Array.isArray(value) && value.length === 2 && this.#secrets.isKey(value[0]);
    return isPair ? [value[0], this.hide(value[1])] : this.#clean(value);
  }

  changePlain(key: string, value: unknown): unknown {
    const verdict = this.#secrets.verdicts.get(key);
    return verdict === undefined ? this.#clean(value) : verdict === 'value' ? this.hide(value) : NOT_PLAIN;
  }

  rename(key: unknown): unknown {
    return typeof key === 'string' ? this.#secrets.clean(key) : key;
  }

  changeText(text: string, maker?: unknown): string {
    return this.#inText.cleanMade(text, this.#secretsOf(maker));
  }

  unseen(): unknown {
    return CUT;
  }

  shapeOf(object: object): Shape | undefined {
    return resolvedShapeOf(object, this);
  }

  /** The object is asked when its text is needed, and with the same depth, so that it shows no more than it would have. */
  textOf(object: object): Member {
    const put: Member['put'] = (copy) =>
      putHidden(copy, INSPECT, (depth: number, options: InspectOptions): unknown => {
        const text = asText(object, depth, options);
        return text === object ? copy : remake(typeof text === 'string' ? this.changeText(text, object) : text, this);
      });
    return { key: undefined, value: undefined, put };
  }

  #clean(value: unknown): unknown {
    return typeof value === 'string' ? this.#secrets.clean(value) : value;
  }

  /** JSON leaves out `undefined` and a function, so a string in their place would add a member. */
  protected hide(value: unknown): unknown {
    return value === undefined ? value : typeof value === 'function' ? hidden : this.#secrets.replacement;
  }

  /** The strings and numbers that an object has under the keys, and the strings in objects that it has there. */
  #secretsOf(maker: unknown): string[] {
    const found: string[] = [];
    const objects = new Map([[maker, false]]);
    for (const [object, isUnderKey] of objects) {
      for (const [key, value] of entriesOf(object)) {
        const isKey = this.#inText.isKey(key);
        if (isObject(value)) {
          if (objects.size < MAX_SEARCHED && !objects.has(value)) objects.set(value, isUnderKey || isKey);
        } else if (typeof value === 'string' ? isKey || isUnderKey : isKey && /number|bigint/.test(typeof value)) {
          found.push(String(value));
        }
      }
    }
    return found.slice(0, 10 * MAX_SEARCHED);
  }
}

/** The same for a policy that has paths. There is one for each way in which a walk can have come along them. */
export class PathScrubbing extends Scrubbing {
  override readonly below: (key: unknown) => Scrubbing;
  readonly #progress: Progress;

  constructor(secrets: Secrets, inText: Secrets, progress: Progress, known: Map<Progress, Scrubbing> = new Map()) {
    super(secrets, inText);
    this.#progress = progress;
    known.set(progress, this);
    this.below = (key) => {
      const { next } = progress.to(key);
      return known.get(next) ?? new PathScrubbing(secrets, inText, next, known);
    };
  }

  override change(key: unknown, value: unknown): unknown {
    if (this.#progress.to(key).isSecret) return this.hide(value);
    const isPair =
      typeof key === 'number' && Array.isArray(value) && value.length === 2 && typeof value[0] === 'string';
    return isPair && !this.#progress.hidesAll && this.#progress.to(value[0]).isSecret
      ? [value[0], this.hide(value[1])]
      : super.change(key, value);
  }

  override changePlain(key: string, value: unknown): unknown {
    const result = super.changePlain(key, value);
    return result !== NOT_PLAIN && this.#progress.to(key).isSecret ? this.hide(value) : result;
  }

  override changeText(text: string, maker?: unknown): string {
    return this.#progress.hidesAll ? (this.hide(text) as string) : super.changeText(text, maker);
  }
}

function firstOf<T>(items: Iterable<T>): T[] {
  const first: T[] = [];
  for (const item of items) if (first.push(item) === KEPT_MEMBERS) break;
  return first;
}

function entriesOf(object: unknown): Iterable<readonly [unknown, unknown]> {
  try {
    if (!isObject(object) || ArrayBuffer.isView(object)) return [];
    if (isMap(object)) return firstOf(object);
    const start = Array.isArray(object) && object.length > KEPT_MEMBERS ? object.slice(0, KEPT_MEMBERS) : object;
    return firstOf(Reflect.ownKeys(start)).map((key) => [key, Object.getOwnPropertyDescriptor(object, key)?.value]);
  } catch {
    return []; // Its text cannot have read it either.
  }
}
