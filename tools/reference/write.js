// Writes the plugin reference, the table of packages and the JSON Schema, into docs/ or the folder that is given.
import fs from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { markdown } from './markdown.js';
import { packagesPage } from './packages.js';
import { schema } from './schema.js';

const docs = path.resolve(import.meta.dirname, '../../docs');

const files = { 'reference.md': markdown(), 'packages.md': await packagesPage(), 'millrace.schema.json': schema() };

for (const [name, text] of Object.entries(files)) {
  const filepath = path.join(docs, name);
  const formatted = await format(text, { ...(await resolveConfig(filepath)), filepath });
  fs.writeFileSync(path.join(process.argv[2] ?? docs, name), formatted);
}
