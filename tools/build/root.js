// Makes the built all-in-one package the content of the root package.
import fs from 'node:fs';

fs.rmSync('dist', { recursive: true, force: true });
fs.cpSync('packages/all/dist', 'dist', { recursive: true });
