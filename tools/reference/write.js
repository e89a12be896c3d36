// Writes the plugin reference, the table of packages, the JSON Schema and what each sample needs, into docs/ or the
// folder that is given.
import fs from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { markdown } from './markdown.js';
import { withNeeds } from './needs.js';
import { packagesPage } from './packages.js';
import { schema } from './schema.js';

const docs = path.resolve(import.meta.dirname, '../../docs');

const pages = fs.readdirSync(docs).filter((name) => name.endsWith('.md'));
const files = {
  ...Object.fromEntries(pages.map((name) => [name, withNeeds(fs.readFileSync(path.join(docs, name), 'utf8'))])),
  'reference.md': markdown(),
  'packages.md': withNeeds(await packagesPage()),
  'millrace.schema.json': schema(),
};

for (const [name, text] of Object.entries(files)) {
  const filepath = path.join(docs, name);
  const formatted = await format(text, { ...(await resolveConfig(filepath)), filepath });
  fs.writeFileSync(path.join(process.argv[2] ?? docs, name), formatted);
}
