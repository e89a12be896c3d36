// Logs numbered lines until stdin ends. After each flush it says how many are safe, and now and then what it holds.
import fs from 'node:fs';
import { getLogger, LogManager } from 'millrace';

const [name] = process.argv.slice(2);
const log = getLogger('soak');
let isWanted = true;
process.stdin.on('end', () => (isWanted = false)).resume();

for (let count = 0; isWanted;) {
  for (let turn = 0; turn < 10; turn++) {
    for (let i = 0; i < 100; i++) log.info('<{} {}>', name, count++);
    await new Promise(setImmediate);
  }
  await LogManager.flush();
  const isSampled = count % 100_000 === 0;
  if (isSampled) globalThis.gc();
  const usage = isSampled && { heap: process.memoryUsage().heapUsed, descriptors: fs.readdirSync('/dev/fd').length };
  fs.writeSync(
    1,
    `${JSON.stringify({ count, usage, configuration: LogManager.getContext().getConfiguration().getName() })}\n`,
  );
}
await LogManager.shutdown();
