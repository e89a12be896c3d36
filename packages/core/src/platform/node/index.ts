import { consolePlugins } from '../../appenders/console.js';
import { provideAssembly } from '../../configuration/assembling/assemble.js';
import { workers } from '../../context/origin.js';
import { printer } from '../../event/message.js';
import { platform } from '../platform.js';
import { ConsoleAppender } from './appenders/console.js';
import { filePlugins } from './appenders/file.js';
import './classes.js';
import { nodePlatform } from './platform.js';
import { writePlainText } from './printing/plain-text.js';
import { offerToWorkers } from './workers/handover.js';
import { inheritedOrigin } from './workers/inherit.js';

const plugins = { ...consolePlugins(ConsoleAppender), ...filePlugins };

export type PlatformPlugins = typeof plugins;

Object.assign(platform, nodePlatform);
printer.write = writePlainText;
workers.offer = offerToWorkers;
workers.inherit = inheritedOrigin;
provideAssembly(plugins);

export { Configuration } from '../../configuration/configuration.js';
export { getLogger } from '../../context/log-manager.js';
export { ConsoleAppender } from './appenders/console.js';
export { FileAppender } from './appenders/file.js';
