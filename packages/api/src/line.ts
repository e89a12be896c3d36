// The line that a log writer gets: the message, and then any error's stack, as the pattern `%m%n` writes them.

/** How many causes of an error are shown. */
const MAX_CAUSES = 8;

export function lineOf(message: string, error: unknown): string {
  let line = `${message}\n`;
  for (let depth = 0; error !== undefined && depth <= MAX_CAUSES; depth++) {
    line += `${depth > 0 ? 'Caused by: ' : ''}${show(error)}\n`;
    error = isError(error) ? error.cause : undefined;
  }
  return line;
}

/** For when there is no Millrace to read the call, which is `fields?, message, ...args`. It changes `call`. */
export function lineOfCall(call: unknown[]): string {
  try {
    const hasFields = call.length > 1 && isFields(call[0]) && !isFields(call[1]);
    const fields = (hasFields ? call.shift() : {}) as { err?: unknown; error?: unknown };
    let error: unknown = [fields.err, fields.error].find(isError);
    if (typeof call[0] === 'function') call[0] = (call[0] as () => unknown)();
    if (isError(call[0])) {
      error = call.shift();
      if (typeof call[0] !== 'string') call.unshift('{}', (error as Error).message);
    }
    const template = typeof call[0] === 'string' ? (call.shift() as string) : '{}';
    const message =
      call.length === 0
        ? template
        : template.replace(/\\?\{\}/g, (found) => (found === '{}' && call.length > 0 ? show(call.shift()) : '{}'));
    if (isError(call.at(-1))) error = call.pop();
    return lineOf([message, ...call.map(show)].join(' '), error);
  } catch {
    return '[unreadable message]\n';
  }
}

function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';
}

function isFields(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Object]' && !isError(value);
}

/** Objects are written as JSON, so that a `toJSON` hides here what it hides everywhere else. */
function show(value: unknown): string {
  try {
    if (isError(value)) return value.stack ?? String(value);
    return typeof value === 'object' ? JSON.stringify(value, (_, member) => forJson(member)) : String(value);
  } catch {
    return '[unreadable object]';
  }
}

function forJson(value: unknown): unknown {
  if (typeof value === 'bigint' || isError(value)) return String(value);
  return value instanceof Map || value instanceof Set ? [...value] : value;
}
