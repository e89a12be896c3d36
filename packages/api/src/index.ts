export type { Level, LevelLike } from './contract/level.js';
export type { LogEvent } from './contract/log-event.js';
export type { Logger } from './contract/logger.js';
export type { Marker } from './contract/marker.js';
export type { Appender, Filter, FilterResult, Layout } from './contract/parts.js';
export { logWriter } from './log-writer.js';
export { getLogger } from './logger.js';
