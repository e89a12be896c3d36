import { captureDebug, isDebug } from '@millrace/bridges/internal';
import type { Hook } from './packages.js';

export const hookDebug: Hook = ({ exports }) => isDebug(exports) && Boolean(captureDebug(exports as () => unknown));
