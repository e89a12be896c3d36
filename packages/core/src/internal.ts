// What only Millrace's own packages share. It promises nothing: a plugin uses `spi`.
export { guardParts } from './appenders/guard.js';
export { builders, type KnownBuilder } from './context/factory.js';
export { contextFor } from './context/log-manager.js';
export { loggerName } from './event/logger-name.js';
export { Destination, hasExited, HOLD_TIME } from './output/destination.js';
export { joinMargins, type Margins } from './output/margins.js';
export { joinFile, liveFiles, type OwnedFile, type OwnedKeeper } from './output/open-files.js';
export { realPath } from './output/real-path.js';
export { standardOutput } from './output/standard-output.js';
export { checkFunction, checkParts, hasMethod, isAsync, isThenable, wrongArgument } from './plugins/arguments.js';
export { synchronous } from './plugins/functions.js';
export { markBuiltIn } from './runtime/built-in.js';
export { absolutePath, configuring, workingFolder } from './runtime/configuring.js';
export { loop } from './runtime/event-loop.js';
export { reading } from './runtime/flight.js';
export { inTime, withPresentTimeout } from './runtime/patience.js';
export { reportCount } from './status/status.js';
