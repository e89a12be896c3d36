import { tagOf } from '../value/fields.js';
import { isPairList } from '../value/headers.js';
import { replacedBy, type Shape } from '../value/shapes.js';
import { inspect } from '../value/text.js';
import { asData, isUrl } from '../value/view.js';
import { CallEvent } from './call-event.js';
import type { EventChanges, LogEvent } from './log-event.js';
import { Freezing, snapshotBy } from './snapshot.js';

/** What the plain object takes, beside the snapshot. */
const PLAIN_BYTES = 300;
const SOURCE = Symbol('event');

interface Plain {
  readonly [SOURCE]: LogEvent;
}

/** Puts plain data in the place of each value that `structuredClone` would refuse, and the whole event with it. */
class Cloneable extends Freezing {
  override change(key: unknown, value: unknown): unknown {
    return super.change(key, typeof value === 'symbol' ? value.toString() : value);
  }

  override shapeOf(object: object): Shape | undefined {
    try {
      const tag = tagOf(object);
      if (typeof object === 'function' || tag === 'WeakMap' || tag === 'WeakSet')
        return replacedBy(this.changeText(inspect(object, { depth: -1 })));
      if (isUrl(object)) return replacedBy(this.changeText(object.href));
      if (isPairList(object) || tag === 'FormData') {
        const data = asData(object);
        const plain = data === object ? Object.fromEntries(object as Headers) : (data as object);
        return { ...super.shapeOf(plain)!, isStandIn: true };
      }
    } catch {
      // A Proxy that refuses to be read is shown as in any snapshot.
    }
    return super.shapeOf(object);
  }
}

const method = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });

/** The members of an event that are no data. They are not enumerable, so a spread, a comparison or a clone passes them by. */
const HIDDEN = Object.entries<PropertyDescriptor>({
  location: {
    get(this: Plain) {
      return this[SOURCE].location;
    },
    configurable: true,
  },
  get: method(function (this: Plain, key: string) {
    return this[SOURCE].get(key);
  }),
  with: method(function (this: Plain, changes: EventChanges) {
    return this[SOURCE].with(changes);
  }),
  toJSON: method(CallEvent.prototype.toJSON),
});

/** A snapshot of an event as a plain object, for code that is not ours, and roughly how many bytes it holds. */
export function plainEvent(given: LogEvent): { event: LogEvent; size: number } {
  const { event, size } = snapshotBy(Cloneable, given);
  const { time, level, loggerName, message, fields, context, error, marker, template, args } = event;
  const { boundFields, callFields, contextStack, threadName, batched } = event;
  // prettier-ignore
  const plain = {
    time, level, loggerName, message, fields, context, error, marker, template, args,
    boundFields, callFields, contextStack, threadName, batched,
  };
  Object.defineProperty(plain, SOURCE, { value: event });
  for (const [name, descriptor] of HIDDEN) Object.defineProperty(plain, name, descriptor);
  return { event: plain as LogEvent, size: size + PLAIN_BYTES + message.length };
}
