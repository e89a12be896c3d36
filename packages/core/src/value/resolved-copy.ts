// Copies that show what their objects do, in JSON and in text alike.
import { types } from '#host';
import { builtInShape, twoFaced } from './built-in-shapes.js';
import { errorShape } from './error-shape.js';
import { isObject, isRecord } from './fields.js';
import { summaryOf } from './http.js';
import { lendPrivateMembers, privateValuesOf } from './private-members.js';
import {
  finishing,
  ownShape,
  propertiesOf,
  putHidden,
  replacedBy,
  returning,
  unshown,
  withPrototypeOf,
  type Copier,
  type Member,
  type Reach,
  type Shape,
} from './shapes.js';
import { asData, isError, makesOwnText } from './view.js';

/** JSON shows 100 levels of a field, which itself lies a few levels down in an event. */
export const MAX_LEVELS: number = 104;

const WHOLE: Reach = { callsGetters: true, showsHidden: false, items: Infinity };

/** How to copy an object. Undefined if it needs none. */
export function resolvedShapeOf(object: object, copier: Copier): Shape | undefined {
  try {
    const builtIn = builtInShape(object, copier);
    return builtIn === 'as it is' ? undefined : (builtIn ?? shapeOf(object, copier));
  } catch {
    // `util.inspect` passes a Proxy by, so it may show what the Proxy refuses to.
    return replacedBy(twoFaced('[unreadable]'));
  }
}

function shapeOf(object: object, copier: Copier): Shape {
  const summary = isError(object) ? undefined : summaryOf(object);
  if (summary) return { ...ownShape(summary, WHOLE), isStandIn: true };
  const hasText = makesOwnText(object);
  const own = isError(object) ? errorShape(object, WHOLE) : ownShape(object, WHOLE);
  const data = typeof object === 'function' || isOrdinaryDate(object) ? object : asData(object);
  // JSON shows no symbol, and nothing of a function.
  const isOnlyInText = ({ key }: Member): boolean => typeof key === 'symbol' || typeof object === 'function';
  const listed = hasText ? own.members.map((member) => (isOnlyInText(member) ? unshown(member) : member)) : own.members;
  const members = [
    ...(copier.copiesAll ? privateValuesOf(object) : [finishing((copy) => lendPrivateMembers(object, copy, copier))]),
    ...(data === object ? listed : withJson(listed, typeof data === 'string' ? copier.changeText(data, object) : data)),
    ...(hasText ? [copier.textOf(object)] : []),
  ];
  const isStandIn = own.isStandIn || hasText || data !== object;
  if (!copier.copiesAll) return { members, create: own.create, isStandIn };
  return {
    members: members.filter(({ isUnshown, value }) => !(isUnshown && isObject(value))),
    create: () => withoutInheritedData(own.create() as object),
  };
}

/** What an object has inherited by `Object.create(other)` shows nowhere. */
function withoutInheritedData(copy: object): object {
  const isData = (prototype: unknown): boolean =>
    isObject(prototype) && !Object.hasOwn(prototype, 'constructor') && Object.keys(prototype).length > 0;
  for (let prototype; isData((prototype = Object.getPrototypeOf(copy) as unknown));)
    withPrototypeOf(prototype as object, copy);
  return copy;
}

function isOrdinaryDate(object: object): boolean {
  return types.isDate(object) && object.toJSON === Date.prototype.toJSON;
}

const putJson: Member['put'] = (copy, _, value) => putHidden(copy, 'toJSON', returning(value));

/** What `toJSON` leaves out is not looked into: behind an entity lies its whole ORM. */
function withJson(own: readonly Member[], data: unknown): Member[] {
  const json: Member = { key: undefined, value: data, put: putJson };
  if (!isRecord(data)) return [...own, json];
  const rest = own.filter(({ key, isEntry }) => isEntry || typeof key !== 'string' || !Object.hasOwn(data, key));
  return [...rest.map(unshown), ...propertiesOf(data, Object.keys(data), WHOLE), json];
}
