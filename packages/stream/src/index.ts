import { registerPackage } from '@millrace/core/internal';
import { plugins } from './appenders.js';
import * as exported from './index.js';

registerPackage(exported, plugins);

type Plugins = typeof plugins;

declare module '@millrace/core' {
  interface KnownPlugins extends Plugins {}
}

export { OutputStreamAppender, WriterAppender } from './appenders.js';
export { attach, logWriter, type Attachment, type AttachOptions } from './attach.js';
export { toWritable } from '#platform/index';
