// For authors of plugins and file formats. Applications need none of it.
import './index.js';

export { fileAttributes, LogFileAppender } from './appenders/file-base.js';
export { APPENDER_PARTS, appenderAttributes, type AppenderParts } from './appenders/options.js';
export { NodeConfiguration } from './configuration/node-configuration.js';
export { rootFromData, type Data } from './configuration/data.js';
export { registerFormat } from './context/factory.js';
export { defaultContext } from './context/log-manager.js';
export { toLevel } from './event/level.js';
export { BoundedQueue, maxBuffered } from './output/bounded-queue.js';
export { encoderFor, utf8, type Encoder } from './text/charset.js';
export { messageOf } from './event/fields.js';
export type { Lookups } from './lookups/lookups.js';
export {
  factsOf,
  type Allowance,
  type FileFacts,
  type FileKeeper,
  type FileSettings,
  type LogFile,
} from './output/log-file.js';
export { leaseFile, openFiles, type FileLease } from './output/open-files.js';
export { pad, parsePattern, type Padding } from './pattern/parse.js';
export { codeScope } from './pattern/pattern-layout.js';
export {
  noEffect,
  readOptions,
  type Attribute,
  type GivenValue,
  type Options,
  type Values,
} from './plugins/attributes.js';
export { MAX_DEPTH } from './plugins/node.js';
export {
  appenderSlots,
  deferred,
  definePlugin,
  many,
  one,
  type Plugin,
  type PluginScope,
  type Slot,
} from './plugins/plugin.js';
export { configurationError, type Position } from './plugins/problem.js';
export { findPlugin, registerPlugins } from './plugins/registry.js';
export { errorCode } from './runtime/descriptor.js';
export { isExiting, onExit } from './runtime/exit.js';
export { waitFor } from './runtime/patience.js';
export { shared } from './runtime/shared.js';
export { elapsed, realTimers, sleepSync } from './runtime/timers.js';
export { status } from './status/status.js';
export { escapeRegex } from './text/escape.js';
export { javaRegex, wholeMatch } from './text/java-regex.js';
export { DateFormat } from './time/date-format.js';
export { zoneFor, type Zone } from './time/zone.js';
