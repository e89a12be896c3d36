export { allocate, byteLength, joinBytes, readText, utf8Bytes, writeText } from './bytes.js';
export { LEFT, MAX_DIGITS, putIsoTime, putNumber, putWhole } from './digits.js';
export { clock, random } from './clock.js';
export { loop } from './event-loop.js';
export { isExiting, onExit, onIdle } from './exit.js';
export { paths } from './paths.js';
export {
  commandLine,
  digest,
  environment,
  EOL,
  heapLimit,
  hostName,
  isWindows,
  nanoTime,
  processId,
  SYSTEM_FACTS,
} from './process.js';
export { AsyncLocalStorage } from './storage.js';
export { hasOutputWaiting, isTerminal, printStatus, standard } from './standard-stream.js';
export { startTime, threadId, threadName } from './thread.js';
export { elapsed, realTimers } from './timers.js';
export { inspect, types } from './values.js';
