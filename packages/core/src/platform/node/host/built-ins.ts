// An application's ES module bundle often has a banner that imports `path` or the like, unseen by its bundler. So no
// variable at our top level has such a name.
const nodeFs = process.getBuiltinModule('node:fs');
const nodePath = process.getBuiltinModule('node:path');

export { nodeFs as fs, nodePath as path };
