// Spring Boot's own sources of properties, but for application.properties, which is the application's to read.
import { commandLine, environment } from '#host';
import { fieldValue, isObject } from '../value/fields.js';

/** The value of a property such as `spring.application.name`: an argument, then the JSON variable, then its own. */
export function springProperty(name: string): string | undefined {
  const [, kind, index] = /^profiles\.(active|default)(?:\[(\d+)\])?$/i.exec(name) ?? [];
  if (kind) {
    const profiles =
      kind.toLowerCase() === 'active' ? listOf('spring.profiles.include', 'spring.profiles.active') : defaultProfiles();
    return index === undefined ? profiles.join(',') || undefined : profiles[Number(index)];
  }
  const argument = commandLine().findLast((each) => each.startsWith(`--${name}=`));
  return argument?.slice(name.length + 3) ?? inJson(name) ?? inEnvironment(name);
}

/** The profiles that count: the active ones, or without any the default ones. */
export function springProfiles(): string[] {
  return springProperty('profiles.active')?.split(',') ?? defaultProfiles();
}

function defaultProfiles(): string[] {
  const named = listOf('spring.profiles.default');
  return named.length > 0 ? named : ['default'];
}

function listOf(...names: string[]): string[] {
  const words = names.flatMap((name) => springProperty(name)?.split(',') ?? []);
  return [...new Set(words.flatMap((word) => word.trim() || []))];
}

function inEnvironment(name: string): string | undefined {
  const upper = name
    .toUpperCase()
    .replace(/\[(\d+)\]/g, '.$1')
    .replaceAll('.', '_');
  return [name, upper.replaceAll('-', ''), upper.replaceAll('-', '_'), upper.toLowerCase()]
    .map(environment)
    .find((value) => typeof value === 'string');
}

function inJson(name: string): string | undefined {
  const text = environment('SPRING_APPLICATION_JSON');
  if (!text) return undefined;
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    // The parser's message would quote the text, which often holds passwords.
    throw new SyntaxError('SPRING_APPLICATION_JSON is not valid JSON.');
  }
  return find(data, name.replace(/\[(\d+)\]/g, '.$1'));
}

/** Keys may nest, have dots in them, or both. */
function find(data: unknown, path: string): string | undefined {
  if (!isObject(data)) return undefined;
  for (const key of Object.keys(data)) {
    const value = fieldValue(data as Record<string, unknown>, key);
    if (key === path && (Array.isArray(value) || !isObject(value)) && value !== null) return String(value);
    const below = path.startsWith(`${key}.`) ? find(value, path.slice(key.length + 1)) : undefined;
    if (below !== undefined) return below;
  }
  return undefined;
}
