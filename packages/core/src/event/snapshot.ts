import { types } from '#host';
import { detached } from '../text/strings.js';
import { isObject, NO_FIELDS, type Fields } from '../value/fields.js';
import { resolvedShapeOf, MAX_LEVELS } from '../value/resolved-copy.js';
import type { Visitor } from '../value/remake.js';
import { putHidden, type Copier, type Member, type Shape } from '../value/shapes.js';
import { asText, COMPACT, INSPECT } from '../value/view.js';
import { CallEvent } from './call-event.js';
import type { LogEvent } from './log-event.js';
import { remakeValues } from './remake-event.js';

const EVENT_BYTES = 300;
const VALUE_BYTES = 24;

function isBinary(value: unknown): value is ArrayBuffer | ArrayBufferView {
  return typeof value === 'object' && (ArrayBuffer.isView(value) || types.isArrayBuffer(value));
}

/** Copies all that a value shows, and adds up its size. */
class Freezing implements Visitor, Copier {
  readonly depth = MAX_LEVELS;
  readonly items = Infinity;
  readonly copiesAll = true;
  readonly callsGetters = false;
  size = EVENT_BYTES;

  change(_: unknown, value: unknown): unknown {
    const length = typeof value === 'string' ? value.length : isBinary(value) ? value.byteLength : 0;
    this.size += VALUE_BYTES + length;
    return detached(value);
  }

  changePlain(key: string, value: unknown): unknown {
    return this.change(key, value);
  }

  rename(key: unknown): unknown {
    return key;
  }

  changeText(text: string): string {
    return text;
  }

  unseen(object: object): unknown {
    return object;
  }

  shapeOf(object: object): Shape | undefined {
    return resolvedShapeOf(object, this);
  }

  textOf(object: object): Member {
    const value = asText(object, COMPACT.depth, COMPACT);
    return { key: undefined, value, put: (copy, _, text) => putHidden(copy, INSPECT, () => text) };
  }
}

/** A copy of `event` that shows its values as they are now, whatever becomes of them, and roughly how many bytes it holds. */
export function snapshot(event: LogEvent): { event: LogEvent; size: number } {
  const size = CallEvent.isPlain(event) ? flatSize(event) : NaN;
  if (size >= 0) return { event: CallEvent.copyFlat(event as CallEvent), size };
  const { message } = event;
  const freezing = new Freezing();
  const { args, boundFields, callFields, context, contextStack, error } = remakeValues(event, freezing) ?? event;
  const copy = event.with({
    args,
    boundFields,
    callFields,
    context,
    contextStack,
    error,
    template: detached(event.template),
    message: detached(message),
  });
  return { event: copy, size: freezing.size + message.length };
}

/** The size of an event whose values are all primitives, as most are. For any other, NaN. */
function flatSize({ template, args, boundFields, callFields, context, contextStack, error }: LogEvent): number {
  if (error !== undefined || contextStack.length > 0) return NaN;
  let size = EVENT_BYTES + template.length;
  for (let at = 0; at < args.length; at++) size += primitiveSize(args[at]);
  try {
    return size + fieldsSize(boundFields) + fieldsSize(callFields) + fieldsSize(context);
  } catch {
    return NaN; // a getter, or a Proxy
  }
}

function fieldsSize(fields: Fields): number {
  if (fields === NO_FIELDS) return 0;
  if (fields.constructor !== Object || INSPECT in fields) return NaN;
  let size = 0;
  for (const key in fields) size += primitiveSize(fields[key]);
  return size;
}

function primitiveSize(value: unknown): number {
  return typeof value === 'string' ? VALUE_BYTES + value.length : isObject(value) ? NaN : VALUE_BYTES;
}
