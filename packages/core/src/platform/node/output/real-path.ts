import { fs, path } from '../host/built-ins.js';
import { errorCode } from '../host/descriptor.js';
import { lstatIfAny, statIfAny } from '../host/stats.js';
import { usablePath, windowsDevice } from '../system/names.js';

const MAX_LINKS = 40;

/** Where /dev/stdout and its kin lead. What lies behind such a name belongs to whoever opened it. */
const DESCRIPTOR = /^\/(?:dev|proc\/(\d+)(?:\/task\/\d+)?)\/fd\/(\d+)$/;

/** An absolute path without its links, whether or not the file exists yet. `otherwise` if that cannot be told. */
export function realPath(file: string, otherwise: string = file): string {
  let links = 0;

  function follow(name: string): string {
    const parent = path.dirname(name);
    if (parent === name) return name;
    const folder = unlessMissing(() => fs.realpathSync.native(parent)) ?? follow(parent);
    const here = path.join(folder, path.basename(name));
    if (DESCRIPTOR.test(here)) return here;
    if (!unlessMissing(() => lstatIfAny(here))?.isSymbolicLink()) return here;
    if (++links > MAX_LINKS) throw new RangeError('Its links form a loop.');
    return follow(path.resolve(folder, fs.readlinkSync(here)));
  }

  try {
    return windowsDevice(file) ?? follow(usablePath(file));
  } catch {
    return otherwise;
  }
}

/** The descriptor of this process that a real path names, if it names one. */
export function ownDescriptor(file: string): number | undefined {
  const [, pid = process.pid, fd] = DESCRIPTOR.exec(file) ?? [];
  return fd !== undefined && Number(pid) === process.pid ? Number(fd) : undefined;
}

/** Whether a real path is a FIFO, a device or a descriptor, which can only be written to. */
export function isSpecial(file: string): boolean {
  if (DESCRIPTOR.test(file) || windowsDevice(file)) return true;
  const stats = unlessMissing(() => statIfAny(file));
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

function unlessMissing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}
