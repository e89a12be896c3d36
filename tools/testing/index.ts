export { eventually, lines, numbered, readLog, scratch, tree, type Scratch } from './files.js';
export { configure, logged, recorder, xml } from './logging.js';
export { run, start, type Child, type Finished } from './processes.js';
export { takeStatus } from './status.js';
export { allLines, bySize, leftovers, rolling, rollingFile } from './rolling.js';
export { certificates } from './certificates.js';
export { freePort, listen } from './servers.js';
export { testHook, watchEvents } from './hooks.js';
export { PAGES_WITH_LIBRARIES, testSamples } from './samples.js';
