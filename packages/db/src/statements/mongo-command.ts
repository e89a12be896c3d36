import { cut, oneLine } from '@millrace/core/spi';
import type { Statement } from './statement.js';

type Document = Readonly<Record<string, unknown>>;

/** The commands whose own value is a collection. That of another may be a user's name, or code. */
const ON_COLLECTION =
  /^(?:aggregate|collMod|collStats|compact|count|create|(?:create|drop|list)(?:Search)?Indexes|delete|distinct|drop|find|findAndModify|insert|killCursors|mapReduce|update|validate)$/;

/** What the driver adds for the session. `$clusterTime` holds a signature. */
const BOOKKEEPING = new Set(['$clusterTime', '$db', 'lsid', 'txnNumber', 'autocommit', 'startTransaction']);

const MAX_DEPTH = 20;

/** A command as its name, its collection and the shape of its filter or pipeline. */
export function mongoStatement(name: string, command: Document): Statement {
  const collection = name === 'getMore' ? command.collection : ON_COLLECTION.test(name) && command[name];
  return {
    get values(): Document {
      return Object.fromEntries(Object.entries(command).filter(([key]) => key !== name && !BOOKKEEPING.has(key)));
    },
    // As in `dup key: { id: 7 }`. A value that the server has worked out follows a colon.
    scrub: (message) => message.replace(/[{[][^]*/, '?').replace(/(caused by :: [^:]*: )[^]*/, '$1?'),
    text(_, limit): string {
      const [write] = (command.updates ?? command.deletes ?? []) as Document[];
      const filter = command.filter ?? command.query ?? command.pipeline ?? write?.q;
      const parts = [
        name,
        typeof collection === 'string' && collection,
        filter !== undefined && shapeOf(filter, limit),
      ];
      return oneLine(cut(parts.filter(Boolean).join(' '), limit));
    },
  };
}

/** The keys of a document, with `?` for each value. Like neighbours in a list are told once. */
function shapeOf(value: unknown, limit: number, depth: number = 0): string {
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return '?';
  const isList = Array.isArray(value);
  const prototype: unknown = Object.getPrototypeOf(value);
  // ObjectIds, dates and buffers are values, whatever keys they have.
  if (!isList && !(value instanceof Map) && prototype !== null && Object.getPrototypeOf(prototype) !== null) return '?';
  const parts: string[] = [];
  let length = 0;
  for (const [key, member] of value instanceof Map ? value : Object.entries(value)) {
    const part = `${isList ? '' : `${key}: `}${shapeOf(member, limit - length, depth + 1)}`;
    if (part === parts.at(-1)) continue;
    parts.push(part);
    if ((length += part.length) > limit) break;
  }
  return isList ? `[${parts.join(', ')}]` : parts.length > 0 ? `{ ${parts.join(', ')} }` : '{}';
}
