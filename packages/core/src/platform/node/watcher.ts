import { ConfigurationSource } from '../../configuration/reading/source.js';
import type { FileText } from '../platform.js';
import { realTimers } from '#host';
import { fs } from './host/built-ins.js';
import { errorCode } from './host/descriptor.js';
import { stat } from './host/stats.js';
import { isInUse } from './system/in-use.js';

const SETTLE_DELAY = 50;

/**
 * Calls `changed` when one of `files` or `others` has changed and come to rest. It polls by path, so it follows saves in place,
 * saves by rename and swapped symbolic links alike. Returns what stops it.
 */
export function watchFiles(
  files: readonly FileText[],
  others: readonly string[],
  seconds: number,
  changed: () => void,
): () => void {
  const period = Math.max(seconds * 1000, 10);
  // Unknown at first: the files may have changed since they were read.
  let handled: string | undefined;
  let lastSeen: string | undefined;
  let timer: NodeJS.Timeout;
  const paths = [...files.map(({ location }) => location), ...others];
  const atFirst = others.map(fingerprint).join();

  function look(): void {
    const seen = paths.map(fingerprint).join();
    // A file that is being written looks different each time.
    const isAtRest = seen === lastSeen;
    lastSeen = seen;
    timer = realTimers.setTimeout(look, isAtRest || seen === handled ? period : Math.min(period, SETTLE_DELAY)).unref();
    if (!isAtRest || seen === handled || paths.some(isKeptFromUs)) return;
    const isFirst = handled === undefined;
    handled = seen;
    if (!isFirst || files.some(isStale) || others.map(fingerprint).join() !== atFirst) changed();
  }

  look();
  return () => realTimers.clearTimeout(timer);
}

/** A change to a file that cannot be read just now is left for a later look, since it will not look changed again. */
function isKeptFromUs(file: string): boolean {
  try {
    if (stat(file).isFile()) fs.readFileSync(file);
    return false;
  } catch (error) {
    return isInUse(error) || /^(?:EMFILE|ENFILE|EIO|EAGAIN)$/.test(errorCode(error) ?? '');
  }
}

function isStale({ location, text }: FileText): boolean {
  try {
    return ConfigurationSource.fromFile(location).text !== text;
  } catch {
    return true;
  }
}

function fingerprint(location: string): string {
  try {
    const { ino, size, mtimeNs, ctimeNs } = stat(location);
    return `${ino} ${size} ${mtimeNs} ${ctimeNs}`;
  } catch {
    return 'missing';
  }
}
