// Sending is nobody's request. It carries the events of many, so it must not run in the async context of whichever call
// happened to start it: it would join that request's trace, pass on its baggage, and keep its objects alive.
import { AsyncLocalStorage, isThenable, sharedState } from '@millrace/core/internal';
import { elapsed } from '@millrace/core/spi';

const { AsyncResource } = process.getBuiltinModule('node:async_hooks');

/** Where `@opentelemetry/api` keeps what is registered with it, and the key by which its own exporters go untraced. */
const OPENTELEMETRY = Symbol.for('opentelemetry.js.api.1');
const SUPPRESS_TRACING = Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

/**
 * For how many milliseconds after a transport's work its consequences are still known as such. It must end: a hook may
 * have started a timer, a pool or a server of the application's, which keeps that context for good.
 */
const AFTERMATH = 250;

interface ContextManager {
  active(): { setValue(key: symbol, value: unknown): object };
  with<T>(context: object, work: () => T): T;
}

const sending = sharedState('sending', () => new AsyncLocalStorage());

// Being destroyed, it is not listed as an open handle by Jest and the like. It can still be entered.
const nobody = new AsyncResource('millrace.shipping').emitDestroy();
// This package may have been loaded inside a request, and Node has no call for leaving every context.
for (const key of Object.getOwnPropertySymbols(nobody))
  if (/^(?:kResourceStore|context_frame)$/.test(key.description ?? '')) Reflect.set(nobody, key, undefined);

/** Runs `work` outside its caller's async context. */
export function detached<T>(work: () => T): T {
  return nobody.runInAsyncScope(work);
}

/** Runs a transport's work: detached, untraced, and so that all that it leads to is known by `isEcho`. */
export function asSending<T>(work: () => T): T {
  const manager = (globalThis as { [OPENTELEMETRY]?: { context?: ContextManager } })[OPENTELEMETRY]?.context;
  const untraced = manager ? () => manager.with(manager.active().setValue(SUPPRESS_TRACING, true), work) : work;
  const mark = { until: Infinity };
  const end = (): void => void (mark.until = elapsed() + AFTERMATH);
  let result: T | undefined;
  try {
    return (result = detached(() => sending.run(mark, untraced)));
  } finally {
    if (isThenable(result)) result.then(end, end);
    else end();
  }
}

/** Whether what is logged now is a result of sending. It goes to no collector, since two could feed each other for ever. */
export function isEcho(): boolean {
  const mark = sending.getStore();
  return mark !== undefined && elapsed() < mark.until;
}
