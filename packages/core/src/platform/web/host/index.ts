// A browser, a web worker or an edge runtime. Each name means what it does in `node/`.
export { allocate, byteLength, joinBytes, readText, utf8Bytes, writeText } from './bytes.js';
export { LEFT, MAX_DIGITS, putIsoTime, putNumber, putWhole } from './digits.js';
export { inspect } from './inspect.js';
export { paths } from './paths.js';
export {
  commandLine,
  digest,
  environment,
  EOL,
  hasOutputWaiting,
  heapLimit,
  hostName,
  isTerminal,
  isWindows,
  nanoTime,
  printStatus,
  processId,
  standard,
  startTime,
  SYSTEM_FACTS,
  threadId,
  threadName,
} from './process.js';
export { AsyncLocalStorage } from './storage.js';
export { clock, elapsed, isExiting, loop, onExit, onIdle, random, realTimers } from './timers.js';
export { types } from './types.js';
