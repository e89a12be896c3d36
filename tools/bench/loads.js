// The ways to load a server. Each runs only during its turns.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const PATH = '/orders/42';
const CONNECTIONS = 32;

/** As many requests as the server can take, from wrk on the given core. */
export async function fullLoad(port, core) {
  const args = ['-c', core, 'wrk', '-t1', `-c${CONNECTIONS}`, '-d1h', `http://127.0.0.1:${port}${PATH}`];
  const wrk = spawn('taskset', args, { stdio: 'ignore' });
  const load = {
    async turn() {
      wrk.kill('SIGCONT');
      await sleep(50);
      wrk.kill('SIGSTOP');
    },
    stop: () => wrk.kill('SIGKILL'),
  };
  await once(wrk, 'spawn');
  await load.turn();
  return load;
}

/** So many requests a second, spread over its milliseconds. The server is idle in between, as most are. */
export async function steadyLoad(port, rate) {
  const sockets = Array.from({ length: CONNECTIONS }, () => net.connect(port, '127.0.0.1').setNoDelay().resume());
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  return {
    async turn() {
      const start = performance.now();
      for (let sent = 0, elapsed; (elapsed = performance.now() - start) < 100; await sleep(1))
        while (sent < (elapsed * rate) / 1000)
          sockets[sent++ % CONNECTIONS].write(`GET ${PATH} HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\n\r\n`);
    },
    stop: () => sockets.forEach((socket) => socket.destroy()),
  };
}
