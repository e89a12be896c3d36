// Writes the plugin reference and the JSON Schema, into docs/ or the folder that is given.
import fs from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { markdown } from './markdown.js';
import { schema } from './schema.js';

const docs = path.resolve(import.meta.dirname, '../../docs');

for (const [name, text] of Object.entries({ 'reference.md': markdown(), 'millrace.schema.json': schema() })) {
  const filepath = path.join(docs, name);
  const formatted = await format(text, { ...(await resolveConfig(filepath)), filepath });
  fs.writeFileSync(path.join(process.argv[2] ?? docs, name), formatted);
}
