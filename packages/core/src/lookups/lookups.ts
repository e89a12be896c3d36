import { hostName, paths } from '#host';
import { messageOf } from '../value/fields.js';
import { budgetRefusal, spend } from '../runtime/budget.js';
import { workingFolder } from '../runtime/configuring.js';
import { status } from '../status/status.js';
import { cut } from '../text/escape.js';
import { EVENT_LOOKUPS, isLookupPrefix, lookUp, pluginLookups, textOf, type LookupSubject } from './sources.js';

const MAX_NESTING = 100;
const MAX_STEPS = 10_000;
/** What a lookup counts as, in characters, for the time that it takes. */
const STEP_COST = 16;
const MAX_LENGTH = 8 * 1024 * 1024;

/** How one piece of text is resolved. */
export interface Resolving extends LookupSubject {
  /** Applied to each value that comes from the event. */
  readonly escape?: ((value: string) => string) | undefined;
  /** Stands in for the values that an event would give, when text is only being checked. */
  readonly standIn?: string | undefined;
  /** @internal In place of `standIn`, for one lookup. */
  readonly standInFor?: ((name: string) => string) | undefined;
  /** @internal The key of the route that is being built. */
  readonly route?: string | undefined;
  /** Told of lookups that can never work. */
  readonly warn?: ((message: string) => void) | undefined;
  /** Told of each lookup that has neither a value nor a default. */
  readonly missing?: ((lookup: string) => void) | undefined;
  /** @internal The same, but not of those to which an event may yet give a value. */
  readonly neverResolves?: ((lookup: string, name: string) => void) | undefined;
}

interface Run extends Resolving {
  /** The properties being expanded, outermost first. */
  readonly open: string[];
  steps: number;
}

/**
 * Resolves `${…}` in the text of one configuration. Only properties are expanded again; any other value is final.
 * @structural
 */
export class Lookups {
  readonly #properties: Map<string, string>;
  readonly #file: string | undefined;
  readonly #defaults: Resolving;
  /** What the lookups of plugins gave for no event, which is the operator's text and not a user's. */
  #withoutEvent = new Map<string, string | undefined>();

  constructor(file?: string, properties: Map<string, string> = new Map(), defaults: Resolving = {}) {
    this.#file = file;
    this.#properties = properties;
    this.#defaults = defaults;
  }

  /** The folder of the configuration file, or the working folder. */
  get directory(): string {
    return this.#file === undefined ? workingFolder() : paths.folderOf(this.#file);
  }

  /** @internal The key of the route that these lookups are for. */
  get route(): string | undefined {
    return this.#defaults.route;
  }

  /** Sets a property. As in Log4j, `$${` in its value is the same as `${`. */
  define(name: string, value: string): void {
    this.#properties.set(name, value.replaceAll('$${', '${'));
  }

  /** The same lookups, resolving with `defaults` unless told otherwise. */
  with(defaults: Resolving): Lookups {
    const lookups = new Lookups(this.#file, this.#properties, defaults);
    lookups.#withoutEvent = this.#withoutEvent;
    return lookups;
  }

  /** @internal The same lookups, but if they are for a route, with another way to make its event's values safe. */
  escaping(escape: (value: string) => string): Lookups {
    return this.route === undefined ? this : this.with({ ...this.#defaults, escape });
  }

  /** Replaces each lookup that has a value, and turns `$${` into `${`. Throws on a cycle, or past the limits. */
  resolve(text: string, how: Resolving = {}): string {
    if (!text.includes('${')) return text;
    const result = this.#expand(text, { ...this.#defaults, ...how, open: [], steps: 0 }, 0);
    spend(Math.max(result.length - text.length, 0));
    return result;
  }

  /** As `resolve`, for use while logging: a failure is reported and leaves the text as it is. */
  resolveOrKeep(text: string, how: Resolving): string {
    try {
      return this.resolve(text, how);
    } catch (error) {
      if (!budgetRefusal()) status.error(`Cannot resolve "${cut(text, 200)}": ${messageOf(error)}`);
      return text;
    }
  }

  /** @internal Says why, for each lookup that is left in `text` for later and can never work. */
  unsupportedIn(text: string): string[] {
    return [...text.matchAll(/\$\{(([\w.-]{1,50}):(?!-)[^}]{0,200}?)(?=\}|:-)/g)].flatMap(([, name, prefix]) =>
      this.#knows(prefix!) ? [] : unsupported(name!),
    );
  }

  #knows(prefix: string): boolean {
    const key = prefix.toLowerCase();
    return isLookupPrefix(key) || pluginLookups.find(key, this) !== undefined;
  }

  #expand(text: string, run: Run, depth: number): string {
    if (depth > MAX_NESTING) throw new RangeError(`Lookups nest more than ${MAX_NESTING} deep.`);
    let result = '';
    let from = 0;
    for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', from)) {
      if (start > from && text[start - 1] === '$') {
        result += `${text.slice(from, start)}{`;
        from = start + 2;
        continue;
      }
      const { end, fallbackAt } = scanLookup(text, start);
      if (end < 0) break;
      if (++run.steps > MAX_STEPS) throw new RangeError(`It takes more than ${MAX_STEPS} lookups to resolve.`);
      const name = this.#expand(text.slice(start + 2, fallbackAt ?? end), run, depth + 1);
      spend(STEP_COST + Math.max(name.length, end - start));
      let value = this.#valueOf(name, run, depth);
      if (fallbackAt !== undefined) value ??= this.#expand(text.slice(fallbackAt + 2, end), run, depth + 1);
      if (run.standIn !== undefined && this.#mayNeedEvent(name)) value ??= run.standInFor?.(name) ?? run.standIn;
      if (value === undefined) {
        value = text.slice(start, end + 1);
        run.missing?.(value);
        if (run.neverResolves && !this.#mayNeedEvent(name)) run.neverResolves(value, name);
      }
      result += text.slice(from, start) + value;
      if (result.length > MAX_LENGTH) throw new RangeError('Its lookups expand to more than 8 MiB.');
      from = end + 1;
    }
    return result + text.slice(from);
  }

  #valueOf(name: string, run: Run, depth: number): string | undefined {
    const colon = name.indexOf(':');
    if (colon < 0) return this.#property(name, run, depth);
    const prefix = name.slice(0, colon).toLowerCase();
    const key = name.slice(colon + 1);
    const plugin = pluginLookups.find(prefix, this);
    if (plugin) {
      const value = textOf(plugin(key, run.event));
      if (!run.event) this.#withoutEvent.set(name, value);
      if (value === undefined) return this.#property(key, run, depth);
      return run.escape && value !== this.#withoutEvent.get(name) ? run.escape(value) : value;
    }
    if (!isLookupPrefix(prefix)) run.warn?.(unsupported(name));
    const value = lookUp(prefix, key, run, this.#file);
    if (value === undefined) return this.#property(key, run, depth);
    return run.escape && EVENT_LOOKUPS.has(prefix) ? run.escape(value) : value;
  }

  #mayNeedEvent(name: string): boolean {
    return EVENT_LOOKUPS.has(name.split(':', 1)[0]!.toLowerCase()) || this.#withoutEvent.has(name);
  }

  #property(name: string, run: Run, depth: number): string | undefined {
    const value = this.#properties.get(name);
    if (value === undefined) return name === 'hostName' ? hostName() : undefined;
    // `<Property name="dir">${sys:dir:-logs}</Property>` is common, and means the default rather than itself.
    if (run.open.at(-1) === name) return undefined;
    if (run.open.includes(name))
      throw new RangeError(`The properties form a cycle: ${[...run.open, name].join(' -> ')}.`);
    run.open.push(name);
    const expanded = this.#expand(value, run, depth + 1);
    run.open.pop();
    return expanded;
  }
}

function unsupported(name: string): string {
  const prefix = name.slice(0, name.indexOf(':')).toLowerCase();
  return `"${cut(prefix, 50)}:" lookups are not supported, so \${${cut(name, 200)}} gets only a property's value or its default.`;
}

/** The key of the route that these lookups are for, if they are for one. */
export function routeOf(lookups: Lookups): string | undefined {
  return lookups.route;
}

/** Finds the brace that closes the lookup at `start` (-1 if none), and its own `:-`. */
export function scanLookup(text: string, start: number): { end: number; fallbackAt: number | undefined } {
  let fallbackAt: number | undefined;
  for (let at = start + 2, nested = 0; at < text.length; at++) {
    if (text.startsWith('${', at)) nested++;
    else if (text[at] === '}' && nested-- === 0) return { end: at, fallbackAt };
    else if (nested === 0 && text.startsWith(':-', at)) fallbackAt ??= at;
  }
  return { end: -1, fallbackAt };
}
