import { registerPackage } from '@millrace/core/internal';
import * as exported from './index.js';

registerPackage(exported);

export { captureConsole } from './console.js';
export { consolaReporter } from './inward/consola.js';
export { captureDebug } from './inward/debug.js';
export { log4jsAppender } from './inward/log4js.js';
export { pinoDestination } from './inward/pino.js';
export { winstonTransport } from './inward/winston.js';
export { nestLogger } from './nest.js';
export { addTraceContext, OpenTelemetryAppender } from './opentelemetry.js';
export { fastifyLogger, pinoLogger, type PinoLogger } from './replacements/pino-logger.js';
export { winstonLogger, type WinstonLogger } from './replacements/winston-logger.js';
export { honoLogger, withRequestLog } from './requests/fetch.js';
export { koaLogger, requestLogger } from './requests/http.js';
export { logUncaughtErrors } from './uncaught.js';
