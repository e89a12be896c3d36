// Loads another copy of Millrace beside the sources, as a dependency of an application would.
import fs from 'node:fs';
import { createRequire } from 'node:module';

createRequire(import.meta.url)(fs.realpathSync(process.env.SECOND_COPY!));
