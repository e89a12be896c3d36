import { fs } from './host/built-ins.js';
import { errorCode } from './host/descriptor.js';

/** The names in a folder that need not exist. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw error;
  }
}

/** Whether `action` succeeded. It may fail with one of `codes`. */
export function ignoring(codes: readonly string[], action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (codes.includes(errorCode(error) ?? '')) return false;
    throw error;
  }
}

/** Under Node's permission model, `existsSync` throws for a path that may not be read. */
export function exists(file: string): boolean {
  try {
    return fs.existsSync(file);
  } catch {
    return false;
  }
}
