export { standardSink } from './standard-sink.js';
export { toWritable } from './to-writable.js';
export { pipe, uncorkAsOne } from './streams.js';
