import type { ConfigNode } from '@millrace/core';
import { escapeRegex, readOptions } from '@millrace/core/spi';
import { badOption, element, elementFor, literal, prefixed } from './elements.js';
import type { FileOptions } from './options.js';

const description = '';
const attributes = {
  'file.path': { type: 'path', required: true, description },
  'file.format': { type: ['json', 'text'], default: 'json', description },
  'file.roll': { type: 'name', description },
  'file.maxSize': { type: 'size', description },
} as const;

const TEXT = '%d{yyyy-MM-dd HH:mm:ss.SSS} %-5level %logger %enc{%msg}{CRLF}%notEmpty{ %fields}%n';

/** The schedule of each `roll`, and the date in the names of its archives. */
const ROLLS = new Map([
  ['hourly', { schedule: '0 0 * * * ?', date: 'yyyy-MM-dd-HH' }],
  ['daily', { schedule: '0 0 0 * * ?', date: 'yyyy-MM-dd' }],
]);

/** The date and the index of an archive under any `roll`, so that `keep` still finds them once that has changed. */
const DATE_AND_INDEX = String.raw`-\d{4}-\d\d-\d\d(-\d+)+`;

/** The appender for the option `file`. */
export function fileAppender(options: FileOptions): ConfigNode {
  const values = readOptions('configure', attributes, prefixed('file', { ...options }), ['file.keep']);
  const { 'file.path': path, 'file.format': format, 'file.roll': roll, 'file.maxSize': maxSize } = values;
  // An empty variable of the environment is one that is not set.
  const keep = options.keep === '' ? undefined : (options.keep ?? undefined);
  const [, folder = '', stem = '', extension = ''] = /^(.*[/\\])?(.*?)((?<=[^/\\])\.[^.]*)?$/s.exec(path)!;
  if (stem === '') throw badOption('file.path', `"${path}" is a folder. Add the name of a file.`);
  if (maxSize === 0) throw badOption('file.maxSize', 'It must be more than 0.');
  const own = { name: 'file', fileName: literal(path) };
  const layout = format === 'json' ? element('JsonTemplateLayout') : element('PatternLayout', { pattern: TEXT });
  if (!roll && maxSize === undefined) {
    if (keep !== undefined)
      throw badOption('file.keep', 'There are no archives to keep without file.roll or file.maxSize.');
    return element('File', own, layout);
  }

  const { schedule, date } = roll ? scheduleOf(roll) : { schedule: undefined, date: 'yyyy-MM-dd' };
  const policies = element('Policies');
  if (schedule)
    policies.children.push(elementFor('file.roll', 'CronTriggeringPolicy', { schedule, evaluateOnStartup: true }));
  if (maxSize) policies.children.push(element('SizeBasedTriggeringPolicy', { size: options.maxSize }));

  // These two are resolved when the configuration is built, and again at each roll.
  const twice = (text: string): string => literal(literal(text));
  const inPattern = (text: string): string => twice(text).replaceAll('%', '%%');
  const filePattern = `${inPattern(folder + stem)}-%d{${date}}-%i${inPattern(extension)}.gz`;
  const strategy = element('DefaultRolloverStrategy', { fileIndex: 'nomax' });
  if (keep !== undefined) {
    const ours = element('IfFileName', { regex: escapeRegex(stem) + DATE_AND_INDEX + escapeRegex(`${extension}.gz`) });
    strategy.children.push(element('Delete', { basePath: twice(folder || '.') }, ours, beyond(keep)));
  }
  return element('RollingFile', { ...own, filePattern }, layout, policies, strategy);
}

function scheduleOf(roll: string): { schedule: string; date: string } {
  const named = ROLLS.get(roll.toLowerCase());
  if (named) return named;
  if (!roll.includes(' '))
    throw badOption('file.roll', `"${roll}" is not hourly, daily or a cron schedule such as "0 3 * * *".`);
  return { schedule: roll, date: 'yyyy-MM-dd-HHmm' };
}

/** The condition that accepts what `keep` does not keep. Whatever could be meant in two ways is refused. */
function beyond(keep: number | string): ConfigNode {
  if (typeof keep === 'string' && /^\s*\d+\s*$/.test(keep))
    throw badOption('file.keep', `"${keep}" could be days or archives. Write "${keep}d", or the number ${keep}.`);
  if (typeof keep === 'string' && /^\s*P?\d+M\s*$/i.test(keep))
    throw badOption(
      'file.keep',
      `"${keep}" could be months or minutes. Write days, such as "90d", or minutes as "PT90M".`,
    );
  const [type, name, unit] =
    typeof keep === 'number'
      ? (['IfAccumulatedFileCount', 'exceeds', 'integer'] as const)
      : (['IfLastModified', 'age', 'duration'] as const);
  const declared = { 'file.keep': { type: unit, required: true, description } } as const;
  if (readOptions('configure', declared, { 'file.keep': keep })['file.keep'] === 0)
    throw badOption('file.keep', 'It would delete every archive. To keep them all, leave it out.');
  return element(type, { [name]: keep });
}
