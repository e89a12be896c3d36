import { fs, path } from '@millrace/core/internal';
import { errorCode } from '@millrace/core/spi';

const os = process.getBuiltinModule('node:os');

/** The folder may hold other programs' files, which are left alone. */
const SOCKET_NAME = /^(\d+)(?:-\w+)?\.sock$/;

/** The socket of one thread. */
export interface Address {
  readonly pid: number;
  readonly path: string;
}

function userId(): number {
  if (!process.geteuid) throw new Error('This needs Unix sockets. Mount controlHandler in a server instead.');
  return process.geteuid();
}

export function controlFolder(): string {
  return path.resolve(process.env.MILLRACE_CONTROL_DIR || path.join(os.tmpdir(), `millrace-${userId()}`));
}

/** Throws unless the folder is this user's alone. Whoever could write there could pose as one of the processes. */
export function checkFolder(folder: string): void {
  const [entry, stats] = [fs.lstatSync(folder), fs.statSync(folder)];
  const fault = !stats.isDirectory()
    ? 'it is not a folder'
    : stats.uid !== userId() || ![userId(), 0].includes(entry.uid)
      ? 'another user owns it'
      : stats.mode & 0o022
        ? 'other users can write to it'
        : undefined;
  if (fault)
    throw new Error(
      `${folder} is refused for control sockets: ${fault}. Set MILLRACE_CONTROL_DIR to a folder of your own.`,
    );
}

export function socketsIn(folder: string): Address[] {
  if (!fs.lstatSync(folder, { throwIfNoEntry: false })) return [];
  checkFolder(folder);
  return fs
    .readdirSync(folder)
    .flatMap((name) => {
      const [pid, file] = [SOCKET_NAME.exec(name)?.[1], path.join(folder, name)];
      const stats = pid ? fs.lstatSync(file, { throwIfNoEntry: false }) : undefined;
      return stats?.isSocket() && stats.uid === userId() ? { pid: Number(pid), path: file } : [];
    })
    .sort((a, b) => a.pid - b.pid);
}

/** Whether a failure to connect means that the process is gone. If so, its socket is removed. */
export function clearIfStale({ path: file }: Address, error: unknown): boolean {
  if (errorCode(error) === 'ECONNREFUSED') removeSocket(file);
  return errorCode(error) === 'ECONNREFUSED' || errorCode(error) === 'ENOENT';
}

export function removeSocket(file: string): void {
  try {
    fs.unlinkSync(file);
  } catch {
    // Another process was first, or the next will try.
  }
}
