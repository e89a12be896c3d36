import fs from 'node:fs';
import { lines, tree } from './files.js';
import { xml } from './logging.js';

interface Rolling {
  readonly pattern?: string;
  readonly policy?: string;
  readonly strategy?: string;
  readonly attributes?: string;
}

/** A RollingFile element for `<dir>/app.log`. By default it keeps every archive, and rolls at 1 KB. */
export function rollingFile(dir: string, options: Rolling = {}): string {
  const { pattern = 'app-%i.log.gz', policy = bySize('1KB'), attributes = '' } = options;
  const { strategy = '<DefaultRolloverStrategy fileIndex="nomax"/>' } = options;
  const fileName = strategy.includes('DirectWrite') ? '' : `fileName="${dir}/app.log"`;
  return `<RollingFile name="A" ${fileName} filePattern="${dir}/${pattern}" ${attributes}>${policy}${strategy}</RollingFile>`;
}

/** A whole configuration with that one appender. */
export function rolling(dir: string, options?: Rolling): string {
  return xml(rollingFile(dir, options));
}

export function bySize(size: string | number): string {
  return `<SizeBasedTriggeringPolicy size="${size}"/>`;
}

/** The lines of all archives in order, then those of the live file. */
export function allLines(dir: string): string[] {
  const { 'app.log': live = '', ...archives } = tree(dir);
  return lines(Object.values(archives).join('') + live);
}

/** The coordination and temporary files below a folder. */
export function leftovers(dir: string): string[] {
  return fs.readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes('.millrace'));
}
