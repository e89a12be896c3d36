// What Console is on every platform. Each has a class of its own for it.
import type { Appender } from '../event/contract.js';
import { noEffect, type Options } from '../plugins/attributes.js';
import { appenderSlots, definePlugin, type Plugin } from '../plugins/plugin.js';
import { appenderAttributes, type AppenderParts } from './options.js';

export const TARGETS: { readonly [Target in 'SYSTEM_OUT' | 'SYSTEM_ERR' | 'CONSOLE']: Target } = Object.freeze({
  SYSTEM_OUT: 'SYSTEM_OUT',
  SYSTEM_ERR: 'SYSTEM_ERR',
  CONSOLE: 'CONSOLE',
});

export const consoleAttributes = {
  ...appenderAttributes,
  target: {
    type: ['SYSTEM_OUT', 'SYSTEM_ERR', 'CONSOLE'],
    default: 'SYSTEM_OUT',
    description:
      'stdout, stderr, or the method of console that fits the level. A browser or an edge runtime always has the last.',
  },
  follow: {
    type: 'boolean',
    default: false,
    description:
      'Always write through process.stdout or process.stderr. Otherwise that happens when its write has been replaced, or it has output waiting.',
  },
  immediateFlush: { type: 'boolean', default: true, description: 'Write each line before the log call returns.' },
  direct: {
    type: 'boolean',
    default: false,
    description:
      'Pass by a write of process.stdout or process.stderr that has been replaced. It holds for every line to that target.',
  },
  bufferedIO: noEffect('boolean', 'Use immediateFlush.'),
  bufferSize: noEffect('integer', 'All Console appenders share one buffer, which keeps their lines in order.'),
} as const;

type ConsoleClass = new (options: Options<typeof consoleAttributes> & AppenderParts) => Appender;

export function consolePlugins(Console: ConsoleClass): {
  Console: Plugin<typeof consoleAttributes, typeof appenderSlots, 'appender'>;
  TerminalConsole: Plugin<typeof appenderAttributes, typeof appenderSlots, 'appender'>;
} {
  return {
    Console: definePlugin({
      name: 'Console',
      kind: 'appender',
      description: 'Writes to stdout, stderr or the console object.',
      attributes: consoleAttributes,
      children: appenderSlots,
      create: (options): Appender => new Console(options),
    }),
    TerminalConsole: definePlugin({
      name: 'TerminalConsole',
      kind: 'appender',
      description: "The console of Minecraft's servers. It writes to stdout as Console does, and keeps no prompt.",
      attributes: appenderAttributes,
      children: appenderSlots,
      create: (options): Appender => new Console(options),
    }),
  };
}
