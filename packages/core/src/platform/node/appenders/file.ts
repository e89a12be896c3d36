import type { Appender } from '../../../event/contract.js';
import type { FileSettings } from '../output/log-file.js';
import { joinFile, type FileLease } from '../output/open-files.js';
import { readOptions, type Options } from '../../../plugins/attributes.js';
import { appenderSlots, definePlugin } from '../../../plugins/plugin.js';
import { absolutePath } from '../../../runtime/configuring.js';
import { troubleWithPath } from '../system/names.js';
import { fileAttributes, LogFileAppender } from './file-base.js';
import { APPENDER_PARTS, type AppenderParts } from '../../../appenders/options.js';

const attributes = {
  fileName: { type: 'path', required: true, description: 'The file. Missing folders are made.' },
  ...fileAttributes,
} as const;

/** Writes to a file, and opens it again if it is deleted or renamed. */
export class FileAppender extends LogFileAppender {
  /** The absolute path. */
  readonly fileName: string;

  constructor(options: Options<typeof attributes> & AppenderParts) {
    const values = readOptions('File', attributes, options, APPENDER_PARTS);
    super(values, options);
    this.fileName = absolutePath(values.fileName);
  }

  protected lease(settings: FileSettings): FileLease {
    return joinFile({ name: this.name, path: this.fileName, settings });
  }
}

export const filePlugins = {
  File: definePlugin({
    name: 'File',
    aliases: ['RandomAccessFile'],
    kind: 'appender',
    description: 'Writes to a file.',
    attributes,
    children: appenderSlots,
    create(options, { report }): Appender {
      const appender = new FileAppender(options);
      const trouble = troubleWithPath(appender.fileName);
      if (trouble) report('warn', trouble, 'fileName');
      return appender;
    },
  }),
};
