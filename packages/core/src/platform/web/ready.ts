// Whatever builds a configuration from nodes comes through here. A page that only logs needs none of it.
import { consolePlugins } from '../../appenders/console.js';
import { provideAssembly } from '../../configuration/assembling/assemble.js';
import { Configuration as Plain } from '../../configuration/configuration.js';
import { NodeConfiguration as PlainFromNodes } from '../../configuration/node-configuration.js';
import { ConsoleAppender } from './console.js';

provideAssembly(consolePlugins(ConsoleAppender));

export const Configuration = Plain;
export const NodeConfiguration = PlainFromNodes;
