import type { Appender, LogEvent } from '@millrace/core';
import { Lacking, routeOf } from '@millrace/core/internal';
import { deferred, definePlugin, many, safeName, type Lookups } from '@millrace/core/spi';

/** One place that a Routing appender can send events to. */
export interface Route {
  /** The key that it takes. The route without one takes every other key. */
  readonly key?: string | undefined;
  /** An appender that lives as long as the Routing does, or what makes one at the first event of each key. */
  readonly appender: Appender | ((key: string, event: LogEvent) => Appender);
}

/** How an event finds its route. */
export interface Routes {
  /** The key of an event: a function, or text with lookups such as `${ctx:tenant}`. */
  readonly pattern: string | ((event: LogEvent) => string);
  readonly routes: readonly Route[];
}

/** The function for a pattern. Keys are compared as they are, and made safe only where they go into an element. */
export function keyFunction(pattern: Routes['pattern'], lookups: Lookups): (event: LogEvent) => string {
  return typeof pattern === 'function'
    ? pattern
    : (event) => lookups.resolveOrKeep(pattern, { event, escape: undefined });
}

export const routePlugins = {
  Routes: definePlugin({
    name: 'Routes',
    kind: 'routes',
    description: 'Holds the routes of a Routing appender.',
    attributes: { pattern: { type: 'string', default: '', description: "The event's key, such as $${ctx:tenant}." } },
    children: { routes: many<Route>('route') },
    create({ pattern, routes }, scope): Routes {
      if (routes.length > 0 && !pattern.includes('${') && !routes.some(({ key = pattern }) => key === pattern))
        scope.report('warn', `The key is always "${pattern}", which no Route takes, so every event is dropped.`);
      return { pattern: keyFunction(pattern, scope.lookups), routes };
    },
  }),
  Route: definePlugin({
    name: 'Route',
    kind: 'route',
    description: 'Refers to an appender, or holds one that is made for each key with the lookups of its first event.',
    attributes: {
      key: { type: 'string', description: 'The key that it takes; every other key if left out.' },
      ref: { type: 'name', description: "The appender's name." },
    },
    children: { nodes: deferred('appender') },
    create({ key, ref, nodes }, scope): Route | undefined {
      if (nodes.length + Number(ref !== undefined) !== 1) throw new Lacking('It needs either a ref or one appender.');
      if (ref !== undefined) return { key, appender: scope.appender(ref) };
      // Its mistakes are reported now, not at some later event.
      if (!scope.build(nodes[0]!, forCheck(scope.lookups))) return undefined;
      return {
        key,
        appender(eventKey, event) {
          const appender = scope.build(nodes[0]!, forRoute(scope.lookups, eventKey, event));
          if (!appender) throw new Error(`The appender for the key "${eventKey}" could not be made.`);
          return appender as Appender;
        },
      };
    },
  }),
};

/** The lookups for checking a route's appender. Each value of an event is a small number of its own, which fits anywhere. */
function forCheck(lookups: Lookups): Lookups {
  const numbers = new Map<string, number>();
  const standInFor = (name: string): string =>
    String(numbers.set(name, numbers.get(name) ?? numbers.size + 1).get(name));
  const defaults = { standIn: '1', standInFor };
  return lookups.with(defaults);
}

/** The lookups for building the appender of one route, which may be inside another. */
function forRoute(lookups: Lookups, key: string, event: LogEvent): Lookups {
  const defaults = { event, escape: safeName, route: JSON.stringify([routeOf(lookups), key]) };
  return lookups.with(defaults);
}
