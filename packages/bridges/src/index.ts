import { registerPackage } from '@millrace/core/internal';
import * as exported from './index.js';

registerPackage(exported);

export { captureConsole } from './console.js';
export { fastifyLogger } from './fastify.js';
export { nestLogger } from './nest.js';
export { addTraceContext, OpenTelemetryAppender } from './opentelemetry.js';
export { honoLogger, withRequestLog } from './requests/fetch.js';
export { koaLogger, requestLogger } from './requests/http.js';
export { logUncaughtErrors } from './uncaught.js';
