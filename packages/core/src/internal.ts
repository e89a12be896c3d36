// What only Millrace's own packages share. It promises nothing: a plugin uses `spi`.
export { Destination, hasExited, HOLD_TIME } from './output/destination.js';
export { joinFile, liveFiles, type OwnedFile, type OwnedKeeper } from './output/open-files.js';
export { realPath } from './output/real-path.js';
export { standardOutput } from './output/standard-output.js';
export { absolutePath, configuring, workingFolder } from './runtime/configuring.js';
export { loop } from './runtime/event-loop.js';
export { reportCount } from './status/status.js';
