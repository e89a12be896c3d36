import util, { type InspectOptions } from 'node:util';
import { cut, oneLine } from '../text/escape.js';
import { errorParts, inspect, isError } from './errors.js';

/** Shows a value on one line, but for the stacks of errors in it. */
const COMPACT: InspectOptions = { depth: 8, breakLength: Infinity, compact: true };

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
    const { stack, properties, errors = [], cause } = errorParts(link);
    let text = stack;
    for (const [key, value] of properties) text += indent(`${oneLine(key)}: ${inspect(value, COMPACT)}`);
    for (const [index, member] of errors.slice(0, MAX_ERRORS).entries()) {
      text += indent(`[${index}] ${describe(member, seen, rootCauseFirst)}`);
    }
    if (errors.length > MAX_ERRORS) text += indent(`[${errors.length - MAX_ERRORS} more errors cut]`);
    chain.push(text);
    link = cause;
  }
  if (isError(link))
    chain.push(seen.has(link) ? `[shown above: ${oneLine(errorParts(link).message)}]` : '[more errors cut]');
  else if (link !== undefined || chain.length === 0) chain.push(inspect(link, COMPACT));
  return rootCauseFirst ? chain.reverse().join('\nWrapped by: ') : chain.join('\nCaused by: ');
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

function isUrl(value: unknown): value is URL {
  return !util.types.isProxy(value) && value instanceof URL;
}
