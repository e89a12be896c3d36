// Copies of the objects whose content is not in their properties.
import { types } from '#host';
import { detached } from '../text/strings.js';
import { hasTooMany, KEPT_MEMBERS, restOf } from './bounds.js';
import { tagOf } from './fields.js';
import { Formatted } from './formatted.js';
import { isPairList, MASK } from './headers.js';
import { finishing, putEnumerable, putHidden, replacedBy, type Copier, type Member, type Shape } from './shapes.js';
import { INSPECT, isSealed, isUrl, Verbatim } from './view.js';

/** A Headers, a URLSearchParams or a FormData. */
interface PairList extends Iterable<readonly [string, unknown]> {
  append(name: unknown, value: unknown): void;
}

/** A Buffer's own `slice` makes no copy. */
const { slice } = Object.getPrototypeOf(Uint8Array.prototype) as Uint8Array;

/** Undefined for an object of any other kind. */
export function builtInShape(object: object, copier: Copier): Shape | 'as it is' | undefined {
  if (object instanceof Verbatim) {
    const { text, maker } = object;
    return replacedBy(new Verbatim(copier.changeText(text, maker), copier.copiesAll ? undefined : maker));
  }
  if (object instanceof Formatted) return formattedShape(object, copier);
  if (isUrl(object)) return urlShape(object, copier);
  if (isPairList(object) || tagOf(object) === 'FormData') return pairsShape(object as PairList, copier);
  if (types.isTypedArray(object)) return { members: [], create: () => slice.call(object) };
  if (types.isArrayBuffer(object)) return { members: [], create: () => (object.byteLength ? object.slice(0) : object) };
  if (types.isDataView(object)) return { members: [], create: () => new DataView(bytesOf(object).slice().buffer) };
  const isBare = types.isBoxedPrimitive(object) && !isSealed(object) && Object.keys(object).length === 0;
  return isBare ? 'as it is' : undefined;
}

function bytesOf({ buffer, byteOffset, byteLength }: DataView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** An object that is this string in JSON, and this text without quotes. */
export function twoFaced(text: string): object {
  const object = {};
  for (const method of ['toJSON', 'toString', INSPECT]) putHidden(object, method, () => text);
  return object;
}

function formattedShape({ value, format }: Formatted, copier: Copier): Shape {
  return {
    members: [{ key: undefined, value, put: (copy, _, result) => putEnumerable(copy, 'value', result) }],
    create: () =>
      new Formatted(undefined, copier.copiesAll ? format : (result) => copier.changeText(format(result), value)),
    isStandIn: true,
  };
}

/** Text shows its query decoded too, so that is searched as well as its address. */
function urlShape({ href }: URL, copier: Copier): Shape {
  const url = new URL(detached(href));
  const query = [...url.searchParams];
  const changed = query.map(([name, value]): [string, string] => [name, String(copier.change(name, value))]);
  if (changed.some(([, value], at) => value !== query[at]![1]))
    url.search = changed
      .map((pair) => pair.map((part) => encodeURI(part).replace(/[#&+=]/g, encodeURIComponent)).join('='))
      .join('&');
  const address = String(copier.change(undefined, url.href));
  return address === href ? { members: [], create: () => url } : replacedBy(twoFaced(address));
}

function pairsShape(list: PairList, copier: Copier): Shape {
  const put: Member['put'] = (copy, name, value) => {
    // A Headers refuses some text.
    for (const text of [value, MASK]) {
      try {
        return (copy as PairList).append(name, text);
      } catch {
        continue;
      }
    }
  };
  const all = [...list];
  const pairs = hasTooMany(all.length) ? [...all.slice(0, KEPT_MEMBERS), ['...', restOf(all.length)] as const] : all;
  const members = pairs.map(([key, value]): Member =>
    typeof value === 'string' ? { key, value, put } : finishing((copy) => put(copy, key, copier.change(key, value))),
  );
  return { members, create: () => new (list.constructor as new () => PairList)(), isStandIn: pairs !== all };
}
