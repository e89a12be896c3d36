import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../build/workspace.js';
import { sh } from './npm.js';

/** Makes a repository of the checkout as it is now, whether committed or not. Nothing in it is installed or built. */
export function copyCheckout(repository) {
  for (const file of sh(ROOT, 'git', 'ls-files', '-coz', '--exclude-standard').split('\0'))
    if (file && fs.existsSync(path.join(ROOT, file))) fs.cpSync(path.join(ROOT, file), path.join(repository, file));
  const commands = ['init', 'config user.name test', 'config user.email test@localhost', 'add -A', 'commit -m copy'];
  for (const args of commands) sh(repository, 'git', ...args.split(' '));
  return repository;
}
