export { fastifyLogger } from './fastify.js';
export { requestLogger } from './http.js';
export { nestLogger } from './nest.js';
export { addTraceContext, OpenTelemetryAppender } from './opentelemetry.js';
export { captureConsole, logUncaughtErrors } from './process.js';
