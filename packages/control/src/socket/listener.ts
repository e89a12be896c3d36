import type { Server } from 'node:http';
import { lstatIfAny, path } from '@millrace/core/internal';
import { messageOf, onExit, realTimers, status } from '@millrace/core/spi';
import { serve } from '../http/routes.js';
import { thisProcess } from '../process/this-process.js';
import { endpointOf, listenBehind } from './endpoint.js';
import { clearIfStale, controlFolder, prepareFolder, removeSocket, socketsIn, type Address } from './folder.js';
import { makeUnobtrusive } from './unobtrusive.js';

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
    for (const other of socketsIn(path.dirname(this.path))) if (other.path !== this.path) probe(other);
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

/** Clears away what a killed process has left. */
function probe(address: Address): void {
  try {
    const socket = process
      .getBuiltinModule('node:net')
      .connect(endpointOf(address.path).socketPath, () => socket.destroy());
    socket.unref().on('error', (error) => clearIfStale(address, error));
  } catch {
    // Another process was first.
  }
}

/** A process that has given up its privileges may not look, though its socket is still there. */
function isMissing(file: string): boolean {
  try {
    return !lstatIfAny(file);
  } catch {
    return false;
  }
}

function listenAt(file: string): Server {
  prepareFolder(path.dirname(file));
  const subject = thisProcess();
  const server = process
    .getBuiltinModule('node:http')
    .createServer((request, response) => {
      const admit = (): string | undefined => (admits(request, response) ? 'the millrace command' : undefined);
      void serve({ admit, subject: () => subject }, request, response);
    })
    .on('connection', makeUnobtrusive)
    .on('error', (error) => status.error(`The control socket failed: ${messageOf(error)}`));
  const admits = listenBehind(server, file);
  return server;
}
