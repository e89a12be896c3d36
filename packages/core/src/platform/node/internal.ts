import './index.js';

export { applicationFolders } from './discovery.js';
export { ignoring, namesIn } from './disk.js';
export { fs, path } from './host/built-ins.js';
export { joinFile, liveFiles, type OwnedFile, type OwnedKeeper } from './output/open-files.js';
export { realPath } from './output/real-path.js';
export { standardOutput } from './output/standard-output.js';
export { isAlive, ownId } from './writers.js';
