// One contestant's turn behind a real server. It prints the microseconds of CPU that a request took, in all its threads.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const lap = JSON.parse(process.argv[2]);
const logger =
  lap.contestant === 'none' ? undefined : await (await import(`./contestants/${lap.contestant}.js`)).open(lap);
let requests = 0;
const server = await (await import(`./servers/${lap.id}.js`)).serve(lap.contestant, logger, () => ++requests);

const url = `http://127.0.0.1:${server.address().port}/orders/42`;
const load = promisify(execFile)(lap.wrk, ['-t1', '-c32', '-d5s', url]);
const cpu = () => Object.values(process.cpuUsage()).reduce((user, system) => user + system);

// V8 warms up for two seconds. Of the spells after that, the best is the one that the machine disturbed least.
await sleep(2000);
const spells = [];
while (spells.length < 5) {
  const before = [cpu(), requests];
  await sleep(500);
  spells.push((cpu() - before[0]) / (requests - before[1]));
}
await load;
await sleep(100);
server.close();
await logger?.close();
console.log(JSON.stringify({ microseconds: Math.min(...spells), requests }));
