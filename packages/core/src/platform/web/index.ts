// What the build for the web has in the place of `node/index.ts`. A bundler drops each module here that is not used.
export { ConsoleAppender } from './console.js';
export { FileAppender } from './file.js';
export { getLogger } from './get-logger.js';
export { Configuration } from './ready.js';
