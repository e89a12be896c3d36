import { consolePlugins } from '../../appenders/console.js';
import { provideAssembly } from '../../configuration/assembling/assemble.js';
import { platform } from '../platform.js';
import { ConsoleAppender } from './appenders/console.js';
import { filePlugins } from './appenders/file.js';
import './classes.js';
import { nodePlatform } from './platform.js';

const plugins = { ...consolePlugins(ConsoleAppender), ...filePlugins };

export type PlatformPlugins = typeof plugins;

Object.assign(platform, nodePlatform);
provideAssembly(plugins);

export { Configuration } from '../../configuration/configuration.js';
export { getLogger } from '../../context/log-manager.js';
export { ConsoleAppender } from './appenders/console.js';
export { FileAppender } from './appenders/file.js';
