// One contestant with one kind of the mix. Asked, it logs for a turn, and tells its calls and its CPU time so far.
const lap = JSON.parse(process.argv[2]);
const { mix, caughtUp, close } = await (await import(`./contestants/${lap.contestant}.js`)).open(lap);
/** In milliseconds. */
const TURN = 30;
let calls = 0;

function burst() {
  for (const end = calls + 100; calls < end; calls++) mix(calls);
}

process.on('message', async () => {
  for (const start = performance.now(); performance.now() - start < TURN; await new Promise(setImmediate)) burst();
  await caughtUp?.();
  const { user, system } = process.cpuUsage();
  process.send({ calls, time: user + system });
});
process.on('disconnect', close);
process.send('ready');
