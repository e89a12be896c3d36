// One contestant behind a real server. Asked, it tells its requests so far and its CPU time, in all its threads.
import { executionAsyncResource } from 'node:async_hooks';

// If a full collection finds none of the objects that `process.nextTick` makes, V8 forgets their shape, and makes them
// the slow way for good. That befalls a server by chance, whichever logger it has, and can cost more than the logger.
process.nextTick(() => (globalThis.keptTick = executionAsyncResource()));

const lap = JSON.parse(process.argv[2]);
const logger =
  lap.contestant === 'none' ? undefined : await (await import(`./contestants/${lap.contestant}.js`)).open(lap);
let requests = 0;
const server = await (await import(`./servers/${lap.framework}.js`)).serve(lap.contestant, logger, () => ++requests);

process.on('message', () => {
  const { user, system } = process.cpuUsage();
  process.send({ port: server.address().port, requests, microseconds: user + system });
});
process.on('disconnect', () => server.close(() => logger?.close()));
process.send('ready');
