import { blankError } from './blanks.js';
import { errorMembers } from './errors.js';
import { read } from './fields.js';
import {
  finishing,
  propertiesOf,
  putEnumerable,
  putHidden,
  unshown,
  withPrototypeOf,
  type Member,
  type Reach,
  type Shape,
} from './shapes.js';

/** An error of the same class, whose enumerable properties are just those that it shows. */
export function errorShape(error: Error, reach: Reach): Shape {
  const { properties, cause, errors, isAltered } = errorMembers(error, reach.callsGetters);
  const [name, message, stack, toJSON] = ['name', 'message', 'stack', 'toJSON'].map((key) => read(error, key));
  const standard = new Map<unknown, unknown>(Object.entries({ name, message, cause, ...(errors && { errors }) }));

  const members: Member[] = [];
  for (const member of propertiesOf(error, Reflect.ownKeys(error), reach)) {
    const { key } = member;
    if (key === 'stack') continue;
    if (standard.has(key)) members.push({ ...member, value: standard.get(key), isUnshown: false });
    else if (!isAltered) members.push(member);
    else if (!reach.showsHidden && key !== 'errors' && !properties.some(([other]) => other === key))
      members.push(unshown(member));
    standard.delete(key);
  }
  if (isAltered) for (const [key, value] of properties) members.push({ key, value, put: putEnumerable });
  for (const [key, value] of standard) if (value !== undefined) members.push({ key, value, put: putHidden });
  if (typeof toJSON === 'function') members.push(finishing((copy) => putHidden(copy, 'toJSON', shownMembers)));

  // The stack repeats the message, so it must lose whatever that has lost.
  const putStack: Member['put'] = (copy, key, text) => {
    const now = String(read(copy, 'message'));
    const isChanged = typeof text === 'string' && typeof message === 'string' && message !== '' && now !== message;
    return putHidden(copy, key, isChanged ? text.replaceAll(message, () => now) : text);
  };
  members.push({ key: 'stack', value: stack, put: putStack });
  return { members, create: () => withPrototypeOf(error, blankError()), isStandIn: isAltered };
}

function shownMembers(this: Error): object {
  return Object.assign({ name: this.name, message: this.message, stack: this.stack }, this);
}
