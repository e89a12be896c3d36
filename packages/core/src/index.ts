import type { builtIns } from './configuration/assembling/built-ins.js';
import type { PlatformPlugins } from '#platform/index';

type BuiltIns = typeof builtIns & PlatformPlugins;

/** The plugins whose attributes the builder checks at compile time. A package adds its own by declaration merging. */
export interface KnownPlugins extends BuiltIns {
  RandomAccessFile: BuiltIns['File'];
}

export { AsyncAppender } from './appenders/async.js';
export { NullAppender } from './appenders/null.js';
export { LoggerConfig } from './configuration/running/logger-config.js';
export { ConfigurationSource } from './configuration/reading/source.js';
export { Configurator } from './context/configurator.js';
export { ConfigurationFactory } from './context/factory.js';
export { LogManager } from './context/log-manager.js';
export { LoggerContext } from './context/logger-context.js';
export { Filter, type Appender, type FilterResult, type Layout, type RewritePolicy } from './event/contract.js';
export type { Fields } from './value/fields.js';
export { Level, type LevelLike } from './event/level.js';
export type { LogEvent } from './event/log-event.js';
export { getMarker, type Marker } from './event/marker.js';
export { ThreadContext } from './event/thread-context.js';
export { MarkerFilter, RegexFilter, StringMatchFilter } from './filters/content-filters.js';
export { DynamicThresholdFilter, ThreadContextMapFilter } from './filters/context-filters.js';
export { LevelMatchFilter, LevelRangeFilter, ThresholdFilter } from './filters/level-filters.js';
export { BurstFilter, TimeFilter } from './filters/time-filters.js';
export type { Logger } from './logger/logger.js';
export { Configuration, ConsoleAppender, FileAppender, getLogger } from '#platform/index';
export { PatternLayout } from './pattern/pattern-layout.js';
export { PrettyLayout } from './pretty/pretty-layout.js';
export type { PatternSelector } from './pattern/selectors.js';
export type { ConfigNode } from './plugins/node.js';
export { ConfigurationError, type Problem } from './plugins/problem.js';
