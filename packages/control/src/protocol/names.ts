// How the routes spell a logger's name. It runs in the browser too.

/** The root logger, whose own name is empty. */
export const ROOT: string = 'ROOT';

/** A name as the routes list it. One that would pass for another is a JSON string, quotes and all. */
export function listedName(name: string): string {
  return name === ROOT || name.startsWith('"') ? JSON.stringify(name) : name || ROOT;
}

/** The name behind a listed one. */
export function ownName(listed: string): string {
  return listed === ROOT ? '' : (unquoted(listed) ?? listed);
}

/** A listed name in a form that can mean no other logger: `root` alone means the root too, and a path drops a `.`. */
export function exactName(listed: string): string {
  return listed !== ROOT && /^(?:root|\.\.?)$|\p{Cc}|^\s|\s$/iu.test(listed) ? JSON.stringify(listed) : listed;
}

export function unquoted(name: string): string | undefined {
  try {
    return name.startsWith('"') ? (JSON.parse(name) as string) : undefined;
  } catch {
    return undefined;
  }
}

/** The nearest ancestor that a list of loggers has. */
export function parentIn(loggers: object, listed: string): string {
  let name = ownName(listed);
  do name = name.slice(0, Math.max(name.lastIndexOf('.'), 0));
  while (name && !Object.hasOwn(loggers, listedName(name)));
  return listedName(name);
}
