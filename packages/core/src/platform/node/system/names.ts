// What a system, or one folder of it, makes of a file's name.
import { isWindows, random } from '#host';
import { fs, path } from '../host/built-ins.js';
import { idOf, lstatIfAny } from '../host/stats.js';
import { RESERVED_NAME } from '../../../text/escape.js';

/** The form in which two names are equal if any file system could take them for one. */
export function foldedName(name: string): string {
  return name.normalize().toLowerCase();
}

/**
 * Whether two absolute paths differ at most in letter case, and are one file or would be. The folders are asked, not the system:
 * Windows and macOS have some that heed letter case, and Linux has some that do not.
 */
export function isSameName(a: string, b: string): boolean {
  if (a === b) return true;
  if (foldedName(a) !== foldedName(b)) return false;
  const [folder, name, other] = [path.dirname(a), path.basename(a), path.basename(b)];
  try {
    const [first, second] = [a, b].map(lstatIfAny);
    if (first ?? second) return first !== undefined && second !== undefined && idOf(first) === idOf(second);
    return folder !== a && isSameName(folder, path.dirname(b)) && (name === other || takesForOne(folder, name, other));
  } catch {
    return false;
  }
}

/** Tries it out. A folder that is yet to be made will be like the one above. */
function takesForOne(folder: string, name: string, other: string): boolean {
  if (!fs.existsSync(folder) && path.dirname(folder) !== folder) return takesForOne(path.dirname(folder), name, other);
  const start = path.join(folder, `.${random().toString(36).slice(2, 8)}`);
  fs.mkdirSync(start + name);
  try {
    return fs.existsSync(start + other);
  } finally {
    fs.rmdirSync(start + name);
  }
}

const WINDOWS_DEVICES: readonly (readonly [RegExp, string])[] = [
  [/^[a-z]:\\dev\\null$|\\nul\\?$/i, '/dev/null'],
  [/^[a-z]:\\dev\\stdout$|\\con\\?$/i, '/dev/fd/1'],
  [/^[a-z]:\\dev\\stderr$/i, '/dev/fd/2'],
];

/**
 * On Windows, the device that an absolute path means, by its name on Unix. Node would make an ordinary file of `NUL` or
 * `CON`, and of the `/dev/stdout` in a file that was written for Linux.
 */
export function windowsDevice(file: string): string | undefined {
  if (!isWindows) return undefined;
  if (/^\/dev\/|^\\\\[.?]\\pipe\\/i.test(file)) return file;
  return WINDOWS_DEVICES.find(([name]) => name.test(file))?.[1];
}

/** An absolute path with `-` for each character that this system allows in no name. After a colon, Windows would hide the lines. */
export function usablePath(file: string): string {
  if (!isWindows) return file;
  const { root } = path.parse(file);
  return root + file.slice(root.length).replace(/[<>:"|?*]/g, '-');
}

/** What to tell the user if this system has trouble with an absolute path. */
export function troubleWithPath(file: string): string | undefined {
  // A lookup that has no value is reported as that.
  if (!isWindows || windowsDevice(file) || file.includes('${')) return undefined;
  if (usablePath(file) !== file)
    return `Windows allows none of <>:"|?* in a name, so ${file} is written as ${usablePath(file)}.`;
  const reserved = file.split(path.sep).find((name) => RESERVED_NAME.test(name));
  return reserved && `Windows keeps the name ${reserved} for a device, so most programs cannot open or delete ${file}.`;
}
