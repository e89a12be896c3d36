// The part of `internal` that only `network` and `kafka` need. It is apart, so that no other program has to load it.
import './node/index.js';

export { NetworkAppender, networkAttributes } from './node/shipping/appender.js';
export { joined, Refusal, type Blame, type Parcel, type Receipt, type Transport } from './node/shipping/transport.js';
