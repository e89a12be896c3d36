import { sharedState } from '@millrace/core/internal';
import { messageOf, status } from '@millrace/core/spi';
import { thisProcess } from '../process/this-process.js';
import { Listener } from './listener.js';

/** A process's wish to be reached. `using` ends it. */
export interface Control extends Disposable {
  /** The path of the socket. On Windows, of the file that tells of the named pipe. */
  readonly path: string;
  /** Stops listening, unless the configuration, the environment or another call still asks for it. */
  close(): void;
}

const state = sharedState('control socket', () => ({
  users: new Set(),
}));

/**
 * Lets the `millrace` command reach this process, through a socket that only its user can open. It never keeps the
 * process alive. Throws if the socket's folder is not safe.
 */
export function startControl(): Control {
  const { path } = (state.listener ??= new Listener());
  const user = {};
  state.users.add(user);
  const close = (): void => {
    if (!state.users.delete(user) || state.users.size > 0) return;
    state.listener?.close();
    state.listener = undefined;
  };
  return { path, close, [Symbol.dispose]: close };
}

/** The socket comes a moment later, when the modules that are imported with this one have run: one may set the variable. */
export function startByVariable(): void {
  // In cmd.exe, `set A=0 && node` leaves a space in the value.
  const isAsked = (): boolean => !/^(?:|0|false|off|no)$/i.test(process.env.MILLRACE_CONTROL?.trim() ?? '');
  if (isAsked()) thisProcess();
  Promise.resolve()
    .then(() => isAsked() && startControl())
    .catch((error: unknown) => status.error(`MILLRACE_CONTROL has no effect: ${messageOf(error)}`));
}
