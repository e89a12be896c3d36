// A library's logger. One that is made after Millrace has loaded is Millrace's own, so only the other two are timed.
import fs from 'node:fs';
import { getLogger } from '../../../packages/api/dist/esm/index.js';
import { NAME, USER } from '../work.js';

export async function open({ setUp, file }) {
  const log = getLogger(NAME);
  fs.writeFileSync(file, '');
  if (setUp === 'Millrace') (await import('../../../dist/esm/index.js')).configure({ console: false });
  return { disabled: (i) => log.debug('order {} by {}', i, USER), close() {} };
}
