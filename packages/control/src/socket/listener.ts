import type { Server } from 'node:http';
import { fs, path } from '@millrace/core/internal';
import { messageOf, onExit, realTimers, status } from '@millrace/core/spi';
import { serve } from '../http/routes.js';
import { thisProcess } from '../process/this-process.js';
import { checkFolder, clearIfStale, controlFolder, removeSocket, socketsIn } from './folder.js';
import { makeUnobtrusive } from './unobtrusive.js';

/** The longest path of a socket on macOS, which allows less than Linux. Node would cut a longer one short. */
const MAX_PATH = process.platform === 'linux' ? 107 : 103;
/** How often to see that no cleaner of temporary files has taken the socket, in milliseconds. */
const CHECK_PERIOD = 5000;

/** The socket of this thread. */
export class Listener {
  /** Containers that share a folder may have the same pid. */
  readonly path: string = path.join(
    controlFolder(),
    `${process.pid}-${Math.random().toString(36).slice(2, 6).padEnd(4, '0')}.sock`,
  );
  #server: Server;
  readonly #timer: NodeJS.Timeout;
  readonly #cancelExit: () => void;

  constructor() {
    this.#server = listenAt(this.path);
    this.#timer = realTimers.setInterval(() => this.#renew(), CHECK_PERIOD).unref();
    this.#cancelExit = onExit(() => removeSocket(this.path));
    const { connect } = process.getBuiltinModule('node:net');
    for (const other of socketsIn(path.dirname(this.path)).filter((address) => address.path !== this.path)) {
      const probe = connect(other.path, () => probe.destroy()).unref();
      probe.on('error', (error) => clearIfStale(other, error));
    }
  }

  close(): void {
    realTimers.clearInterval(this.#timer);
    this.#cancelExit();
    removeSocket(this.path);
    this.#server.close().closeAllConnections();
  }

  #renew(): void {
    if (!isMissing(this.path)) return;
    try {
      const earlier = this.#server;
      this.#server = listenAt(this.path);
      earlier.close();
    } catch (error) {
      status.error(`Cannot make the control socket again: ${messageOf(error)}`);
    }
  }
}

/** A process that has given up its privileges may not look, though its socket is still there. */
function isMissing(file: string): boolean {
  try {
    return !fs.lstatSync(file, { throwIfNoEntry: false });
  } catch {
    return false;
  }
}

function listenAt(file: string): Server {
  const folder = path.dirname(file);
  if (Buffer.byteLength(file) > MAX_PATH)
    throw new Error(`${folder} is too long a path for a socket. Set MILLRACE_CONTROL_DIR to a shorter one.`);
  if (!fs.lstatSync(folder, { throwIfNoEntry: false })) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  checkFolder(folder);
  const subject = thisProcess();
  const door = { admit: () => 'the millrace command', subject: () => subject };
  const server = process
    .getBuiltinModule('node:http')
    .createServer((request, response) => void serve(door, request, response))
    .on('connection', makeUnobtrusive)
    .on('error', (error) => status.error(`The control socket failed: ${messageOf(error)}`));
  // It is made out of sight, so that nobody finds it before it has its mode, or takes it for stale before it listens.
  const hidden = fs.mkdtempSync(`${folder}/.`);
  try {
    // Without `exclusive`, a cluster's primary would do the listening.
    server.listen({ path: path.join(hidden, 's'), exclusive: true }).unref();
    fs.chmodSync(path.join(hidden, 's'), 0o600);
    fs.renameSync(path.join(hidden, 's'), file);
    return server;
  } catch (error) {
    server.close();
    throw error;
  } finally {
    fs.rmSync(hidden, { recursive: true, force: true });
  }
}
