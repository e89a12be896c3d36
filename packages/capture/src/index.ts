// `node --import millrace/capture app.js` sends all that the application's loggers write to Millrace.
import { redirectConsole, Relay } from '@millrace/bridges/internal';
import { sharedState } from '@millrace/core/internal';
import { hookBunyan } from './bunyan.js';
import { pinForChildren } from './children.js';
import { hookDebug } from './debug.js';
import { hookLog4js } from './log4js.js';
import { hookPackages } from './packages.js';
import { hookSonicBoom, hookThreadStream, isTransportWorker } from './pino-streams.js';
import { hookPino } from './pino.js';
import { hookWinston } from './winston.js';

// A second copy would send each event again.
const state = sharedState('capture', () => ({ isOn: false }));

if (!state.isOn && !isTransportWorker()) {
  state.isOn = true;
  pinForChildren();
  const relay = new Relay('console');
  redirectConsole({
    isEnabled: (level) => relay.isEnabled(undefined, level),
    log: (level, method, call) => relay.log({ level, method, call }),
  });
  hookPackages({
    pino: hookPino,
    'sonic-boom': hookSonicBoom,
    'thread-stream': hookThreadStream,
    winston: hookWinston,
    log4js: hookLog4js,
    bunyan: hookBunyan,
    debug: hookDebug,
  });
}

export {};
