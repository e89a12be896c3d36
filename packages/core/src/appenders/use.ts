// A configuration runs every appender that it lists, as Log4j does. This tells those that no event can reach.
import type { Appender } from '../event/contract.js';

const listed = new WeakSet<Appender>();
/** Those that a logger, a tap or the application's code refers to. */
const referred = new WeakSet<Appender>();
/** For an appender, the listed ones that pass events on to it. */
const feeders = new WeakMap<Appender, Appender[]>();
/** While a listed appender is being built, those that it refers to. */
let targets: Appender[] | undefined;

export function noteReference(appender: Appender): void {
  if (targets) targets.push(appender);
  else referred.add(appender);
}

/** Builds an appender that a configuration lists. */
export function buildListed(build: () => Appender | undefined): Appender | undefined {
  const [outer, own] = [targets, [] as Appender[]];
  targets = own;
  try {
    const appender = build();
    if (!appender || typeof appender !== 'object') return appender;
    listed.add(appender);
    for (const target of own) if (target !== appender) feeders.set(target, [...(feeders.get(target) ?? []), appender]);
    return appender;
  } finally {
    targets = outer;
  }
}

export function isUnused(appender: Appender): boolean {
  return listed.has(appender) && !referred.has(appender) && (feeders.get(appender) ?? []).every(isUnused);
}
