import { cut, oneLine } from '../text/escape.js';
import { errorHead, errorParts, type ErrorParts } from './error-parts.js';
import { STANDARD_KEYS, type ErrorProperty } from './errors.js';
import { withoutReferred } from './referred.js';
import { inspect } from './text.js';
import { asText, COMPACT, isError, isUrl, Verbatim } from './view.js';

/** Node's errors whose custom inspect hides nothing, and only sets options. */
const NODE_ERRORS = new Set(['AssertionError', 'SystemError']);

const MAX_ERRORS = 100;

/** An error as lines of text: its stack, own properties, aggregated errors and causes. */
export function stackTrace(error: unknown, rootCauseFirst: boolean = false): string {
  return describe(error, new Set(), rootCauseFirst);
}

function describe(error: unknown, seen: Set<unknown>, rootCauseFirst: boolean): string {
  const chain: string[] = [];
  let link = error;
  while (isError(link) && !seen.has(link) && seen.size < MAX_ERRORS) {
    seen.add(link);
    const parts = errorParts(link);
    const { errors = [], cause } = parts;
    let text = withProperties(link, parts);
    for (const [index, member] of errors.slice(0, MAX_ERRORS).entries()) {
      text += indent(`[${index}] ${describe(member, seen, rootCauseFirst)}`);
    }
    if (errors.length > MAX_ERRORS) text += indent(`[${errors.length - MAX_ERRORS} more errors cut]`);
    chain.push(text);
    link = cause;
  }
  if (isError(link))
    chain.push(seen.has(link) ? `[shown above: ${oneLine(errorHead(link).message)}]` : '[more errors cut]');
  else if (link !== undefined || chain.length === 0) chain.push(inspect(link, COMPACT));
  return rootCauseFirst ? chain.reverse().join('\nWrapped by: ') : chain.join('\nCaused by: ');
}

/** The stack, and then the properties, or what the error's custom inspect says in their place. */
function withProperties(error: Error, { name, stack, properties }: ErrorParts): string {
  const own = NODE_ERRORS.has(name) ? error : asText(error, COMPACT.depth, COMPACT);
  if (own instanceof Verbatim) return own.text.includes(stack) ? own.text : stack + indent(own.text);
  const shown = own === error ? properties : propertiesIn(Object(own) as object);
  return shown.reduce((text, [key, value]) => text + indent(`${oneLine(key)}: ${inspect(value, COMPACT)}`), stack);
}

function propertiesIn(inspected: object): ErrorProperty[] {
  const pairs = Object.entries(inspected).filter(([key]) => !STANDARD_KEYS.has(key));
  return pairs.map(([key, value]) => [key, withoutReferred(value, false)]);
}

function indent(text: string): string {
  return `\n${text}`.replaceAll('\n', '\n    ');
}

/** Any value as text, with no line breaks but those of its own strings and stacks. */
export function showCompact(value: unknown): string {
  if (typeof value === 'string') return cut(value);
  if (isUrl(value)) return value.href;
  return isError(value) ? stackTrace(value) : inspect(value, COMPACT);
}
