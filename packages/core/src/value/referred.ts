// An error often holds the client, the connection or the whole ORM that it came from, with its passwords. Nobody meant
// to log those. They differ from the error's data in that they are instances of a class.
import { blankOf } from './blanks.js';
import { isData, isObject, read, tagOf } from './fields.js';
import { isPairList } from './headers.js';
import { summaryOf } from './http.js';
import { isNamedData, namedAfter } from './named.js';
import { remake, Unchanging } from './remake.js';
import { ownShape, putHidden, replacedBy, type Shape } from './shapes.js';
import { asText, INSPECT, isError, isSealed, makesOwnText } from './view.js';

/** As in `console.error`, an instance that lies deeper than this below the error is only named. */
const NAMED_BELOW = 2;

/** Leaves data as it is, and has each instance in it show only its own simple values. */
class Trimming extends Unchanging {
  readonly depth = 100;

  constructor(
    override readonly callsGetters: boolean,
    private readonly isCause: boolean,
  ) {
    super();
  }

  shapeOf(object: object, level: number): Shape | undefined {
    try {
      if (hasOwnView(object)) return undefined;
      if (isData(object)) return this.#data(object);
      if (isNamedData(object) || (this.isCause && level === 0)) return ownShape(object, this);
      // JSON leaves out a function, so it has to stay one.
      if (level >= NAMED_BELOW && typeof object !== 'function' && Reflect.ownKeys(object).length > 0)
        return replacedBy(nameOf(object));
      return this.#outline(object);
    } catch {
      return undefined; // Whoever shows it meets the same trouble.
    }
  }

  /** A subclass of Array, Map or Set is data by its entries, and an instance by its properties. */
  #data(object: object): Shape {
    const shape = ownShape(object, this);
    if (!isSubclass(object)) return shape;
    const members = shape.members.map((member) =>
      member.isEntry || member.isUnshown ? member : { ...member, value: outlined(member.value) },
    );
    return members.every(({ value }, at) => Object.is(value, shape.members[at]!.value))
      ? shape
      : { ...shape, members, isStandIn: true };
  }

  #outline(object: object): Shape | undefined {
    const shown = ownShape(object, this).members.filter(({ isUnshown }) => !isUnshown);
    const values = shown.map(({ value }) => outlined(value));
    if (values.every((value, at) => Object.is(value, shown[at]!.value))) return undefined;
    const outline = typeof object === 'function' ? blankOf(object) : namedAfter(object, {});
    shown.forEach(({ key, put }, at) => put(outline, key, values[at]));
    if (makesOwnText(object))
      putHidden(outline, INSPECT, (depth: number, options: object) => {
        const text = asText(object, depth, options);
        return text === object ? outline : remake(text, this);
      });
    return replacedBy(outline);
  }
}

/** Whether what it shows is not its members. An error is trimmed in its own turn. */
function hasOwnView(object: object): boolean {
  if (isError(object) || ArrayBuffer.isView(object) || isPairList(object) || isSealed(object)) return true;
  return typeof read(object, 'toJSON') === 'function' || summaryOf(object) !== undefined;
}

function isSubclass(data: object): boolean {
  let count = 0;
  for (let link: object | null = data; (link = Object.getPrototypeOf(link) as object | null);) count++;
  return count > 2;
}

function outlined(value: unknown): unknown {
  return isObject(value) && !isSimple(value) ? nameOf(value) : value;
}

/** Whether an instance shows this member: a date or an id, say, or a list of names. */
function isSimple(object: object): boolean {
  if (Array.isArray(object)) return !object.some(isObject);
  if (typeof object === 'function') return Object.keys(object).length === 0;
  return hasOwnView(object) || tagOf(object) === 'RegExp';
}

function nameOf(object: object): unknown {
  if (typeof object === 'function') return blankOf(object);
  const name = read(Object(read(object, 'constructor')) as object, 'name');
  return `[${typeof name === 'string' && name ? name : 'Object'}]`;
}

/** What the value of an error's property shows. A cause counts as data, whatever its class. */
export function withoutReferred(value: unknown, callsGetters: boolean, isCause: boolean = false): unknown {
  return isObject(value) && !isError(value) ? remake(value, new Trimming(callsGetters, isCause)) : value;
}
