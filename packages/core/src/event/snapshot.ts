import { cut } from '../text/escape.js';
import { detached } from '../text/strings.js';
import { CUT, MAX_CHARACTERS } from '../value/bounds.js';
import { twoFaced } from '../value/built-in-shapes.js';
import { isObject, NO_FIELDS, type Fields } from '../value/fields.js';
import { resolvedShapeOf, MAX_LEVELS } from '../value/resolved-copy.js';
import type { Visitor } from '../value/remake.js';
import { putHidden, replacedBy, returning, type Copier, type Member, type Shape } from '../value/shapes.js';
import { bytesIn, keySize, rareBytes, slotBytes, textBytes } from '../value/sizes.js';
import { inspect } from '../value/text.js';
import { asText, COMPACT, INSPECT, Verbatim } from '../value/view.js';
import { CallEvent } from './call-event.js';
import type { LogEvent } from './log-event.js';
import { remakeValues } from './remake-event.js';

const EVENT_BYTES = 300;
const VALUE_BYTES = 24;
const PLAIN_BYTES = 40;
/** What an object that is not plain takes, with what gives it its class, its JSON and its text. */
const OBJECT_BYTES = 200;

/** Copies all that a value shows, and adds up its size. The copy refers to nothing else. */
export class Freezing implements Visitor, Copier {
  readonly depth = MAX_LEVELS;
  readonly items = Infinity;
  readonly copiesAll = true;
  readonly callsGetters = false;
  size = EVENT_BYTES;

  change(key: unknown, value: unknown): unknown {
    this.size += VALUE_BYTES + keySize(key);
    if (typeof value === 'string') return this.changeText(value);
    this.size += isObject(value) ? PLAIN_BYTES + slotBytes(value) : rareBytes(value);
    return value;
  }

  changePlain(key: string, value: unknown): unknown {
    return this.change(key, value);
  }

  rename(key: unknown): unknown {
    return detached(key);
  }

  changeText(given: string): string {
    const text = cut(given);
    this.size += textBytes(text);
    return detached(text);
  }

  unseen(): unknown {
    return CUT;
  }

  shapeOf(object: object): Shape | undefined {
    const bytes = bytesIn(object);
    const hasRoom = bytes === 0 || this.size + bytes <= MAX_CHARACTERS;
    this.size += OBJECT_BYTES + (hasRoom ? bytes : 0);
    return hasRoom ? resolvedShapeOf(object, this) : replacedBy(twoFaced(this.changeText(inspect(object))));
  }

  textOf(object: object): Member {
    return { key: undefined, value: asText(object, COMPACT.depth, COMPACT), put: putText };
  }
}

/** A later redaction looks in the maker of a text for the secrets that the text may repeat. */
function putText(copy: object, _: unknown, text: unknown): void {
  putHidden(copy, INSPECT, returning(text instanceof Verbatim ? new Verbatim(text.text, copy) : text));
}

/** A copy of `event` that shows its values as they are now, whatever becomes of them, and roughly how many bytes it holds. */
export function snapshot(event: LogEvent): { event: LogEvent; size: number } {
  return snapshotBy(Freezing, event);
}

/** The same, with a visitor of the given class for an event that has more than text, numbers and the like. */
export function snapshotBy(Copying: typeof Freezing, event: LogEvent): { event: LogEvent; size: number } {
  const slots = slotBytes(event.callFields);
  const size = CallEvent.isPlain(event) ? slots + flatSize(event) : NaN;
  if (size <= MAX_CHARACTERS) return { event: CallEvent.copyFlat(event as CallEvent), size };
  const { message } = event;
  const freezing = new Copying();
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
  return { event: copy, size: slots + freezing.size + textBytes(message) };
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
  for (const key in fields) size += keySize(key) + primitiveSize(fields[key]);
  return size;
}

function primitiveSize(value: unknown): number {
  return typeof value === 'string'
    ? VALUE_BYTES + textBytes(value)
    : isObject(value) || typeof value === 'symbol'
      ? NaN
      : VALUE_BYTES + rareBytes(value);
}
