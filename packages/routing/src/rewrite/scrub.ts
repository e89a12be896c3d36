import type { InspectOptions } from 'node:util';
import {
  asText,
  INSPECT,
  isMap,
  isObject,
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
  readonly #secrets: Secrets;

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  change(key: unknown, value: unknown): unknown {
    if (key !== undefined) return this.#secrets.isKey(key) ? this.#hide(value) : this.#clean(value);
    // An item may be a key and its value, as in what `Object.entries` returns.
    const isPair = Array.isArray(value) && value.length === 2 && this.#secrets.isKey(value[0]);
    return isPair ? [value[0], this.#hide(value[1])] : this.#clean(value);
  }

  changePlain(key: string, value: unknown): unknown {
    const verdict = this.#secrets.verdicts.get(key);
    return verdict === undefined ? this.#clean(value) : verdict === 'value' ? this.#hide(value) : NOT_PLAIN;
  }

  rename(key: unknown): unknown {
    return typeof key === 'string' ? this.#secrets.clean(key) : key;
  }

  changeText(text: string, maker?: unknown): string {
    return this.#secrets.cleanMade(text, this.#secretsOf(maker));
  }

  unseen(): unknown {
    return '[cut]';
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
  #hide(value: unknown): unknown {
    return value === undefined ? value : typeof value === 'function' ? hidden : this.#secrets.replacement;
  }

  /** The strings and numbers that an object has under the keys, and the strings in objects that it has there. */
  #secretsOf(maker: unknown): string[] {
    const found: string[] = [];
    const objects = new Map([[maker, false]]);
    for (const [object, isUnderKey] of objects) {
      for (const [key, value] of entriesOf(object)) {
        const isKey = this.#secrets.isKey(key);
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

function entriesOf(object: unknown): Iterable<readonly [unknown, unknown]> {
  try {
    if (!isObject(object) || ArrayBuffer.isView(object)) return [];
    if (isMap(object)) return [...object];
    return Reflect.ownKeys(object).map((key) => [key, Object.getOwnPropertyDescriptor(object, key)?.value]);
  } catch {
    return []; // Its text cannot have read it either.
  }
}
