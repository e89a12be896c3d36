// Builds the package in the working folder before it is packed or published, so that it is never empty or stale.
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import { readJson, ROOT } from './workspace.js';

if (!fs.existsSync(`${ROOT}/node_modules/nx`)) {
  console.error(`Nothing is built, so there is nothing to pack. Run "npm install" in ${ROOT} first.`);
  process.exit(1);
}
// stdout is the package manager's, which may be writing JSON.
execSync(`npx nx run ${readJson('package.json').name}:build --output-style=static`, { cwd: ROOT, stdio: [0, 2, 2] });
