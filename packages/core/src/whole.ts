// Every name but those of shipping. For Node this is the one file with code, and the other entry points refer to it.
export * from './index.js';
export * from './internal.js';
export * from './spi.js';
