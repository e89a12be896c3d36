import type { Appender, RewritePolicy } from '../event/contract.js';
import { clock } from '#host';
import { sharedState } from '../copies/shared.js';
import { troubleOf, type Health, type Trouble } from '../status/health.js';

/** For how many milliseconds an appender that threw counts as failing. */
const FAILING_FOR = 10_000;

type Probe = () => Partial<Health> | undefined;

const known = sharedState('running appenders', () => ({
  running: new Set<Appender>(),
  probes: new WeakMap<Appender, Probe>(),
  thrown: new WeakMap<Appender, Trouble>(),
}));

export const running: Set<Appender> = known.running;

/** Has `probe` say how an appender is doing, whenever an operator asks. What the appender throws is known without it. */
export function provideHealth(appender: Appender, probe: () => Partial<Health> | undefined): void {
  known.probes.set(appender, probe);
}

export function noteThrown(appender: Appender, error: unknown): void {
  known.thrown.set(appender, troubleOf(error));
}

/** The rewrite policies that an appender has for its own events. */
export const appenderPolicies: WeakMap<Appender, readonly RewritePolicy[]> = sharedState(
  'appender policies',
  () => new WeakMap(),
);

export function runningPolicies(): RewritePolicy[] {
  return [...running].flatMap((appender) => appenderPolicies.get(appender) ?? []);
}

/** Every appender that runs in this thread, attached streams and routes too, each with how it is doing. */
export function runningAppenders(): Map<Appender, Health> {
  return new Map([...running].map((appender) => [appender, healthOf(appender)]));
}

function healthOf(appender: Appender): Health {
  const { waiting = 0, dropped = 0, isFailing = false, lastError } = probed(appender);
  const thrown = known.thrown.get(appender);
  return {
    waiting,
    dropped,
    isFailing: isFailing || (thrown !== undefined && clock() - thrown.time < FAILING_FOR),
    lastError: thrown && thrown.time > (lastError?.time ?? 0) ? thrown : lastError,
  };
}

function probed(appender: Appender): Partial<Health> {
  try {
    return known.probes.get(appender)?.() ?? {};
  } catch (error) {
    return { lastError: troubleOf(error) };
  }
}
