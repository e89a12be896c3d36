// Installs each release from git, once for all the tests.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { readJson, ROOT } from '../build/workspace.js';
import { sh } from './npm.js';

export const releases = readJson(path.join(import.meta.dirname, 'releases.json'));

/** A commit never changes, so its install is kept between runs. It is outside the checkout, to find nothing there. */
export const homeOf = (commit) => path.join(process.env.MILLRACE_SERVERS ?? '/var/tmp/millrace-servers', commit);

export function setup() {
  for (const commit of releases) {
    const home = homeOf(commit);
    if (fs.existsSync(`${home}/package-lock.json`)) continue;
    fs.mkdirSync(home, { recursive: true });
    fs.writeFileSync(`${home}/package.json`, '{ "private": true }');
    sh(home, 'npm', 'install', '--no-audit', '--no-fund', `git+${pathToFileURL(ROOT)}#${commit}`);
    hideSources(`${home}/node_modules/millrace/dist/node_modules/@millrace`);
  }
}

/** The first release's manifests lead to sources that it does not ship, under a condition that our tests turn on. */
function hideSources(folder) {
  for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) {
    const file = path.join(folder, name, 'package.json');
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replaceAll('@millrace/source', 'unused'));
  }
}
