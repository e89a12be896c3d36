// The serializers that people have were written for loggers that write only JSON, and know of no errors or credentials.
import {
  errorOfData,
  INSPECT,
  isObject,
  isRecord,
  isStack,
  maskedHeaders,
  maskedUrl,
  MAX_LEVELS,
  ownShape,
  remake,
  summaryOf,
  Unchanging,
  type Shape,
} from '@millrace/core/internal';
import { isError } from '@millrace/core/spi';

/** pino's serializers keep the original under a symbol, which JSON leaves out and text would show. */
class WithoutSymbols extends Unchanging {
  readonly depth = MAX_LEVELS;

  shapeOf(object: object): Shape | undefined {
    if (object.constructor !== Object && !Array.isArray(object)) return undefined;
    const shape = ownShape(object, this);
    const members = shape.members.filter(({ key }) => typeof key !== 'symbol' || key === INSPECT);
    return members.length === shape.members.length ? shape : { members, create: () => ({}), isStandIn: true };
  }
}

const withoutSymbols = new WithoutSymbols();

/** What is logged for a serializer's `result`, which it has made of `given`. */
export function fitToLog(result: unknown, given: unknown): unknown {
  if (!isRecord(result) || result === given) return result;
  const data = Object.getOwnPropertySymbols(result).length > 0 ? remake(result, withoutSymbols) : result;
  // It stays an error, or a pattern that lists no fields would lose it.
  if (isError(given)) return ((isStack(result.stack) || result.stack === given.stack) && errorOfData(data)) || data;
  return isObject(given) && result.constructor === Object && summaryOf(given) ? masked(data as object) : data;
}

/** What is made of a request or a response has its credentials masked, as it would without a serializer. */
function masked(data: object): object {
  const entries = Object.entries(data).map(([key, value]: [string, unknown]) => {
    if ((key === 'headers' || key === 'query') && isRecord(value)) return [key, maskedHeaders(value)];
    if (typeof value !== 'string') return [key, value];
    // bunyan gives the head of a response as the text that was sent.
    if (key === 'header') return [key, value.replace(/^([\w-]+): (.*)/gm, maskedLine)];
    return [key, /url$/i.test(key) ? maskedUrl(value) : value];
  });
  return Object.fromEntries(entries) as object;
}

function maskedLine(_: string, name: string, value: string): string {
  return `${name}: ${String(maskedHeaders({ [name]: value })[name])}`;
}
