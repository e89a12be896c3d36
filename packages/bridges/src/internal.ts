// For @millrace/capture. It promises nothing.
export { redirectConsole } from './console.js';
export { captureDebug, isDebug } from './inward/debug.js';
export { log4jsLevel, log4jsName, readLog4jsEvent, type Log4jsEvent, type Log4jsLevel } from './inward/log4js.js';
export {
  levelOfValue,
  PINO_METADATA,
  pinoLevel,
  readPinoLine,
  readRecord,
  type Pino,
  type PinoCall,
} from './inward/pino.js';
export { Relay } from './inward/relay.js';
export { accepts, formatted, TRANSPORT_NAME, type TransportOptions } from './inward/winston.js';
export { levelNameOf, readInfo, type Info, type Winston } from './inward/winston-info.js';
export { WINSTON_RANKS, winstonLevel } from './levels.js';
export { mutable, muted } from '#platform/muted';
export { writing } from './writing.js';
