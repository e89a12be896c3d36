// From a git URL or a tarball npm installs the root package alone, so the root carries a copy of the others.
// (bundleDependencies would ship a broken package whenever one of their dependencies was not hoisted.)
import fs from 'node:fs';
import path from 'node:path';

for (const folder of fs.readdirSync('packages')) {
  const from = path.join('packages', folder);
  const manifest = JSON.parse(fs.readFileSync(path.join(from, 'package.json'), 'utf8'));
  if (manifest.private) continue;
  for (const part of ['package.json', ...manifest.files]) {
    fs.cpSync(path.join(from, part), path.join('dist/node_modules', manifest.name, part), { recursive: true });
  }
}
