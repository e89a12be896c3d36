import { isRecord, type Json } from './json.js';

/** The words that `errorText` adds. */
export const ERROR_WORDS: string = 'at Caused by';

const textOf = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''));

/** An error as a stack trace, from the members that JSON has of it. */
export function errorText({ type, name = type, message, stack, cause, ...properties }: Json): string {
  const title = [name, message].map(textOf).filter(Boolean).join(': ');
  const frames = Array.isArray(stack) ? stack.map((frame) => `\n    at ${frameText(frame)}`).join('') : '';
  const own = typeof stack === 'string' && stack ? stack : title + frames;
  const more = Object.entries(properties).map(
    ([key, value]) => `\n    ${key}: ${typeof value === 'string' ? `'${value}'` : textOf(value)}`,
  );
  if (cause !== undefined) more.push(`\nCaused by: ${isRecord(cause) ? errorText(cause) : textOf(cause)}`);
  // Some stacks have all this in them already.
  return own + more.filter((part) => !own.includes(part)).join('');
}

function frameText(frame: unknown): string {
  if (!isRecord(frame) || frame.file === undefined) return textOf(frame);
  return `${textOf(frame.method)} (${textOf(frame.file)}:${textOf(frame.line)})`.trimStart();
}
