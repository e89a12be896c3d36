// What `network` and `kafka` build on. It promises nothing.
export { NetworkAppender, networkAttributes } from './appender.js';
export { joined, Refusal, type Blame, type Entry, type Receipt, type Transport } from './transport.js';
export { wellFormed, writesJson } from './well-formed.js';
