import './index.js';

export { NodeConfiguration } from '../../configuration/node-configuration.js';
export { errorCode, writeAll } from './host/descriptor.js';
export { sleepSync } from './host/timers.js';
export { fileAttributes, LogFileAppender } from './appenders/file-base.js';
export {
  factsOf,
  type Allowance,
  type FileFacts,
  type FileKeeper,
  type FileSettings,
  type LogFile,
} from './output/log-file.js';
export { leaseFile, openFiles, type FileLease } from './output/open-files.js';
