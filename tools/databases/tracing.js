// OpenTelemetry, with every database instrumentation on at once and all that makes one rewrite or read a call.
import { createRequire } from 'node:module';

const require = createRequire(`${import.meta.dirname}/current/`);

const ignore = () => {};
const serialize = (...args) => `${args.length} arguments`;
const hooks = { requestHook: ignore, responseHook: ignore, requireParentSpan: false };
const INSTRUMENTATIONS = {
  '@opentelemetry/instrumentation-pg': {
    ...hooks,
    addSqlCommenterCommentToQueries: true,
    enhancedDatabaseReporting: true,
    enableTraceContextPropagation: true,
  },
  '@opentelemetry/instrumentation-mysql2': { ...hooks, addSqlCommenterCommentToQueries: true, maskStatement: true },
  '@opentelemetry/instrumentation-ioredis': { ...hooks, dbStatementSerializer: serialize },
  '@opentelemetry/instrumentation-redis': { ...hooks, dbStatementSerializer: serialize },
  '@opentelemetry/instrumentation-mongodb': { ...hooks, enhancedDatabaseReporting: true },
  '@opentelemetry/instrumentation-mongoose': { ...hooks, dbStatementSerializer: serialize },
  '@opentelemetry/instrumentation-knex': {},
  '@opentelemetry/instrumentation-sequelize': { ...hooks, queryHook: ignore },
  '@opentelemetry/instrumentation-typeorm': {
    ...hooks,
    enhancedDatabaseReporting: true,
    enableInternalInstrumentation: true,
  },
  '@prisma/instrumentation': {},
};

/** It runs before any library is loaded. Spans are kept in memory. */
function startTracing() {
  const { context, trace } = require('@opentelemetry/api');
  const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
  const { BasicTracerProvider } = require('@opentelemetry/sdk-trace-base');
  let spans = [];
  const keeper = { onStart: (span) => spans.push(span), onEnd: ignore, forceFlush: ignore, shutdown: ignore };
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [keeper] }));
  const all = Object.entries(INSTRUMENTATIONS).map(([name, options]) => {
    const [, Instrumentation] = Object.entries(require(name)).find(([key]) => key.endsWith('Instrumentation'));
    return new Instrumentation(options);
  });

  const find = (id) => spans.find((span) => span.spanContext().spanId === id);
  /** Its name, after those of its ancestors. */
  const pathOf = (span) => (span ? [...pathOf(find(span.parentSpanContext?.spanId)), span.name] : []);

  return {
    enable: () => all.forEach((instrumentation) => instrumentation.enable()),
    disable: () => all.forEach((instrumentation) => instrumentation.disable()),
    within: (name, work) => trace.getTracer('application').startActiveSpan(name, { root: true }, work),
    /** The name of the trace that the running code is in. */
    current: () => pathOf(trace.getActiveSpan())[0],
    /** The instrumentations' spans since it was last called, in a form that two runs can compare. */
    take() {
      const taken = spans
        .filter(({ instrumentationScope }) => instrumentationScope.name !== 'application')
        .map((span) => {
          const state = span.ended ? `status ${span.status.code}` : 'open';
          return `${span.instrumentationScope.name}: ${pathOf(span).join(' > ')}, ${state}`;
        });
      spans = [];
      return taken.sort();
    },
  };
}

/** Nothing, unless this is a traced run. */
export const tracing = process.argv[3] === 'traced' ? startTracing() : undefined;
