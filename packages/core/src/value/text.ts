import type { InspectOptions } from 'node:util';
import { inspect as print, types } from '#host';
import { cut } from '../text/escape.js';
import { CUT } from './bounds.js';
import { errorShape } from './error-shape.js';
import { isObject, unreadable } from './fields.js';
import { remake, remakeAny, Unchanging } from './remake.js';
import { ownShape, replacedBy, type Shape } from './shapes.js';
import { asText, isError, MAX_HANDOVERS, Verbatim } from './view.js';

/** Puts in the place of each object what it shows, as far down as `util.inspect` will go. */
class ForText extends Unchanging {
  readonly depth: number;
  override readonly items: number;
  override readonly showsHidden: boolean;
  readonly #options: InspectOptions;

  constructor(options: InspectOptions) {
    super();
    const { depth = print.defaultOptions.depth, maxArrayLength = print.defaultOptions.maxArrayLength } = options;
    // One level more is named, and a custom inspect is asked even there.
    this.depth = (depth ?? Infinity) + 1;
    this.items = maxArrayLength ?? Infinity;
    this.showsHidden = options.showHidden === true;
    this.#options = options;
  }

  override unseen(object: object, why: string): unknown {
    return why === 'many' ? new Verbatim(CUT) : object;
  }

  shapeOf(object: object, level: number): Shape | undefined {
    try {
      let shown = object;
      for (let count = 0; count < MAX_HANDOVERS; count++) {
        if (isPrintedAsItIs(shown)) return shown === object ? undefined : replacedBy(shown);
        const next = asText(shown, this.depth - 1 - level, this.#options);
        if (!isObject(next)) return replacedBy(next);
        if (next === shown) {
          const shape = isError(shown) ? errorShape(shown, this) : ownShape(shown, this);
          // From Node 26, `util.inspect` marks a Proxy as one, which its snapshot is not.
          return shown === object && !types.isProxy(object) ? shape : { ...shape, isStandIn: true };
        }
        shown = next;
      }
      return replacedBy(new Verbatim(CUT));
    } catch (error) {
      // `util.inspect` passes a Proxy by.
      return types.isProxy(object) ? undefined : replacedBy(new Verbatim(unreadable(error)));
    }
  }
}

/** Their `toJSON` hides nothing, and their own text is better. */
function isPrintedAsItIs(object: object): boolean {
  return object instanceof Verbatim || types.isDate(object) || ArrayBuffer.isView(object);
}

/** What to give `util.inspect`, with these options, in the place of `value`. */
export function forText(value: unknown, options: InspectOptions = {}): unknown {
  if (!isObject(value)) return value;
  return (options.showHidden ? remakeAny : remake)(value, new ForText(options));
}

/** `util.inspect` that does not throw, and shows each object as it is shown everywhere. */
export function inspect(value: unknown, options?: InspectOptions): string {
  try {
    const shown = forText(value, options);
    return cut(typeof shown === 'string' && shown !== value ? shown : print(shown, options));
  } catch (error) {
    return unreadable(error);
  }
}
