import type { MessagePort } from 'node:worker_threads';
import { elapsed, shutdownTimeout } from '@millrace/core/spi';
import type { SslOptions } from '../tls/ssl.js';

/** The most milliseconds by which last lines may put off the end of a process. */
const MAX_WAIT = { forOne: 2000, forAll: 5000 };

interface Peer {
  readonly host: string;
  readonly port: number;
}

/** What the worker can do, and what comes of each. */
interface Jobs {
  stream(
    job: Peer & {
      readonly ssl: SslOptions | undefined;
      readonly probation: number;
      readonly data: string | Uint8Array;
    },
  ): void;
  datagrams(job: Peer & { readonly datagrams: readonly Uint8Array[] }): void;
  request(job: {
    readonly url: string;
    readonly method: string;
    readonly headers: object;
    readonly body: Uint8Array | undefined;
    readonly ssl: SslOptions;
  }): { status: number; headers: Record<string, string>; body: string };
}

// It is text, and not a file, so that it is there in a bundle too.
const SOURCE = `
const { port, signal } = require('node:worker_threads').workerData;
const secure = ({ verifyHostName, ...ssl }) => (verifyHostName === false ? { ...ssl, checkServerIdentity() {} } : ssl);
const jobs = {
  stream({ ssl, probation, data, ...peer }, done, fail) {
    const net = require('node:net');
    const servername = net.isIP(peer.host) ? undefined : peer.host;
    const socket = ssl ? require('node:tls').connect({ ...peer, servername, ...secure(ssl) }) : net.connect(peer);
    const refused = () => fail(new Error('it closed the connection'));
    const leave = () => socket.off('end', refused).on('close', () => done()).end(() => setTimeout(done, 250));
    socket.on('error', fail).on('end', refused).resume().write(data, () => setTimeout(leave, probation));
  },
  async datagrams({ host, port, datagrams }, done, fail) {
    const found = await require('node:dns/promises').lookup(host, { all: true });
    const { address, family } = found.find((each) => each.family === 4) ?? found[0];
    const socket = require('node:dgram').createSocket('udp' + family).on('error', fail);
    for (const bytes of datagrams)
      await new Promise((sent) => socket.send(bytes, port, address, (error) => (error ? fail(error) : sent())));
    socket.close(done);
  },
  request({ url, body, ssl, ...options }, done, fail) {
    const read = (answer) =>
      require('node:stream/consumers')
        .text(answer)
        .then((body) => done({ status: answer.statusCode, headers: answer.headers, body }), fail);
    require('node:' + url.split(':')[0]).request(url, { ...options, ...secure(ssl) }, read).on('error', fail).end(body);
  },
};
port.on('message', async ([kind, job]) => {
  const errand = new Promise((done, fail) => jobs[kind](job, done, fail)?.catch(fail));
  port.postMessage(await errand.then((result) => ({ result }), (error) => ({ failure: error.message || error.code })));
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
});
`;

interface ExitWorker {
  readonly port: MessagePort;
  readonly signal: Int32Array;
}

let exitWorker: ExitWorker | undefined;

/** When each collector was first tried. */
const starts = new Map<string, number>();

/**
 * Runs an errand to a collector while the process is exiting, and throws if it fails. This thread's event loop has
 * stopped by then, so another thread does the work while this one is blocked.
 */
export function sendAtExit<Kind extends keyof Jobs>(
  collector: string,
  kind: Kind,
  job: Parameters<Jobs[Kind]>[0],
): ReturnType<Jobs[Kind]> {
  if (!starts.has(collector)) starts.set(collector, elapsed());
  const [first = 0] = starts.values();
  const own = starts.get(collector)! + Math.min(shutdownTimeout(), MAX_WAIT.forOne);
  const left = Math.min(own, first + MAX_WAIT.forAll) - elapsed();
  const late = new Error('the process was exiting, and could wait no longer');
  if (left <= 0) throw late;
  const { port, signal } = (exitWorker ??= startWorker());
  Atomics.store(signal, 0, 0);
  port.postMessage([kind, job]);
  if (Atomics.wait(signal, 0, 0, left) === 'timed-out') {
    // Its answer may still come, and must not pass for that of the next errand.
    exitWorker = undefined;
    throw late;
  }
  const { message } = process.getBuiltinModule('node:worker_threads').receiveMessageOnPort(port)!;
  const answer = message as { result: ReturnType<Jobs[Kind]>; failure?: string };
  if ('failure' in answer) throw new Error(answer.failure);
  return answer.result;
}

function startWorker(): ExitWorker {
  const { MessageChannel, Worker } = process.getBuiltinModule('node:worker_threads');
  const { port1, port2 } = new MessageChannel();
  const signal = new Int32Array(new SharedArrayBuffer(4));
  // Without the application's flags and variables, it preloads none of the application's code.
  const options = { eval: true, execArgv: [], env: {}, workerData: { port: port2, signal }, transferList: [port2] };
  new Worker(SOURCE, options).on('error', () => {}).unref();
  return { port: port1, signal };
}
