import { fs, isWindows, lstatIfAny, path, stat } from '@millrace/core/internal';
import { errorCode } from '@millrace/core/spi';

const os = process.getBuiltinModule('node:os');

/** The folder may hold other programs' files, which are left alone. */
const SOCKET_NAME = /^(\d+)(?:-\w+)?\.sock$/;

/** The socket of one thread. On Windows, the file that tells of its named pipe. */
export interface Address {
  readonly pid: number;
  readonly path: string;
}

/** On Windows it is in the user's profile, since a service's temporary folder is open to all. */
export function controlFolder(): string {
  const { MILLRACE_CONTROL_DIR: given, LOCALAPPDATA: profile } = process.env;
  if (given?.trim()) return path.resolve(given.trim());
  if (isWindows) return path.join(profile || path.join(os.homedir(), 'AppData', 'Local'), 'millrace');
  return path.resolve(os.tmpdir(), `millrace-${process.geteuid!()}`);
}

/** Node tells of no owner on Windows. */
function isOwn(uid: bigint): boolean {
  return isWindows || Number(uid) === process.geteuid!();
}

/** Throws unless the folder is this user's alone. Whoever could write there could pose as one of the processes. */
function checkFolder(folder: string): void {
  const [stats, entry] = [stat(folder), lstatIfAny(folder)!];
  const fault = !stats.isDirectory()
    ? 'it is not a folder'
    : !isOwn(stats.uid) || !(isOwn(entry.uid) || entry.uid === 0n)
      ? 'another user owns it'
      : !isWindows && stats.mode & 0o022n
        ? 'other users can write to it'
        : undefined;
  if (fault)
    throw new Error(
      `${folder} is refused for control sockets: ${fault}. Set MILLRACE_CONTROL_DIR to a folder of your own.`,
    );
}

/** Undefined if that is no name of a socket. */
export function addressOf(folder: string, name: string): Address | undefined {
  const pid = SOCKET_NAME.exec(name)?.[1];
  return pid === undefined ? undefined : { pid: Number(pid), path: path.join(folder, name) };
}

/** Makes the folder if need be. Throws if it is not safe. */
export function prepareFolder(folder: string): void {
  if (!lstatIfAny(folder)) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  checkFolder(folder);
}

export function socketsIn(folder: string): Address[] {
  if (!lstatIfAny(folder)) return [];
  checkFolder(folder);
  return fs
    .readdirSync(folder)
    .flatMap((name) => {
      const address = addressOf(folder, name);
      const stats = address && lstatIfAny(address.path);
      return stats && (isWindows ? stats.isFile() : stats.isSocket()) && isOwn(stats.uid) ? address : [];
    })
    .sort((a, b) => a.pid - b.pid);
}

/** Whether a failure to connect means that the process is gone. If so, its socket is removed. */
export function clearIfStale({ path: file }: Address, error: unknown): boolean {
  if (errorCode(error) === (isWindows ? 'ENOENT' : 'ECONNREFUSED')) removeSocket(file);
  return errorCode(error) === 'ECONNREFUSED' || errorCode(error) === 'ENOENT';
}

export function removeSocket(file: string): void {
  try {
    fs.unlinkSync(file);
  } catch {
    // Another process was first, or the next will try.
  }
}
