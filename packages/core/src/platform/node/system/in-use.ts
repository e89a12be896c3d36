// What may be done to a file that is open. On Unix, anything.
import { isWindows, random } from '#host';
import { fs, path } from '../host/built-ins.js';
import { errorCode } from '../host/descriptor.js';

/**
 * Whether a file was refused because another program has it open, so that a later try may work. On Windows, viewers,
 * scanners and backups often forbid others to rename or delete what they read.
 */
export function isInUse(error: unknown): boolean {
  return errorCode(error) === 'EBUSY' || (isWindows && errorCode(error) === 'EPERM');
}

/** Deletes a file, and frees its name at once. With Node 20, Windows would keep that taken until the last reader has closed it. */
export function unlink(file: string): void {
  if (!isWindows) return fs.unlinkSync(file);
  const aside = path.join(path.dirname(file), `.${random().toString(36).slice(2)}.millrace`);
  fs.renameSync(file, aside);
  try {
    fs.unlinkSync(aside);
  } catch (error) {
    fs.renameSync(aside, file);
    throw error;
  }
}
