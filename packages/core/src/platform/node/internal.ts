import './index.js';

export { applicationFolders } from './discovery.js';
export { ignoring, namesIn } from './disk.js';
export { fs, path } from './host/built-ins.js';
export { idOf, lstatIfAny, ownershipOf, stat, statIfAny, type Ownership } from './host/stats.js';
export { joinFile, liveFiles, type OwnedFile, type OwnedKeeper } from './output/open-files.js';
export { realPath } from './output/real-path.js';
export { standardOutput } from './output/standard-output.js';
export { createDurable, setMode, setOwner } from './system/access.js';
export { isInUse, unlink } from './system/in-use.js';
export { foldedName, isSameName, troubleWithPath, usablePath } from './system/names.js';
export { isAlive, ownId } from './system/writers.js';
