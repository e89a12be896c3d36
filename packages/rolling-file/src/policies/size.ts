import { definePlugin, readOptions, type Options } from '@millrace/core/spi';
import type { TriggeringPolicy } from './policy.js';

const sizeAttributes = {
  size: { type: 'size', default: '10 MB', description: 'A file that is larger, in bytes, rolls before the next line.' },
} as const;

/** Rolls a file once it has grown past `size`. */
export class SizeBasedTriggeringPolicy implements TriggeringPolicy {
  readonly maxSize: number;

  constructor(options: Options<typeof sizeAttributes> = {}) {
    this.maxSize = readOptions('SizeBasedTriggeringPolicy', sizeAttributes, options).size;
  }
}

const startupAttributes = {
  minSize: { type: 'size', default: 1, description: 'A smaller file is not rolled.' },
} as const;

/** Rolls the file that an earlier run left, unless another process is writing to it. */
export class OnStartupTriggeringPolicy implements TriggeringPolicy {
  readonly startupSize: number;

  constructor(options: Options<typeof startupAttributes> = {}) {
    this.startupSize = readOptions('OnStartupTriggeringPolicy', startupAttributes, options).minSize;
  }
}

export const sizePlugins = {
  SizeBasedTriggeringPolicy: definePlugin({
    name: 'SizeBasedTriggeringPolicy',
    kind: 'policy',
    description: 'Rolls a file once it has grown past a size.',
    attributes: sizeAttributes,
    create: (options): TriggeringPolicy => new SizeBasedTriggeringPolicy(options),
  }),
  OnStartupTriggeringPolicy: definePlugin({
    name: 'OnStartupTriggeringPolicy',
    kind: 'policy',
    description: 'Rolls the file that an earlier run left, unless another process is writing to it.',
    attributes: startupAttributes,
    create: (options): TriggeringPolicy => new OnStartupTriggeringPolicy(options),
  }),
};
