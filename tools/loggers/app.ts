import fs from 'node:fs';
import { lines, run, scratch, start, type Scratch } from '@millrace/test-support';

export const LIBRARIES = `${import.meta.dirname}/node_modules`;

const TEMPLATE = JSON.stringify({
  level: { $resolver: 'level', field: 'name' },
  logger: { $resolver: 'logger', field: 'name' },
  message: { $resolver: 'message', stringified: true },
  error: { $resolver: 'exception', field: 'message' },
  fields: { $resolver: 'mdc', omitEmpty: true },
});

/** A configuration with one rolling JSON file and a redaction. */
export const configuration = (loggers = '', root = 'info') => `<Configuration>
  <RedactRewritePolicy keys="password,authorization"/>
  <Appenders>
    <RollingFile name="A" fileName="logs/all.log" filePattern="logs/all-%i.log.gz">
      <JsonTemplateLayout eventTemplate='${TEMPLATE}'/>
      <SizeBasedTriggeringPolicy size="4 KB"/>
      <DefaultRolloverStrategy fileIndex="nomax"/>
    </RollingFile>
  </Appenders>
  <Loggers>${loggers}<Root level="${root}"><AppenderRef ref="A"/></Root></Loggers>
</Configuration>`;

/** A folder whose programs can import the libraries. */
export function project(files: Record<string, string> = {}): Scratch {
  const folder = scratch(files);
  fs.symlinkSync(LIBRARIES, folder.path('node_modules'));
  return folder;
}

export const CAPTURE = ['--import', 'millrace/capture'];

/** Starts a program that knows nothing of Millrace. */
export const startCaptured = (folder, file, options = {}) => start(folder, file, { flags: CAPTURE, ...options });

/** The events in the file and its archives, the oldest first. */
export function eventsIn(folder: Scratch) {
  if (!fs.existsSync(folder.path('logs'))) return [];
  const names = fs.readdirSync(folder.path('logs')).filter((name) => name.startsWith('all'));
  const numberOf = (name) => Number(/\d+/.exec(name)?.[0] ?? Infinity);
  // An archive is there in both forms while it is being compressed.
  const whole = names.filter((name) => !names.includes(`${name}.gz`));
  const text = whole.sort((a, b) => numberOf(a) - numberOf(b)).map((name) => folder.read(`logs/${name}`));
  return lines(text.join('')).map((line) => JSON.parse(line));
}

/** Runs a program to its end under capture. */
export async function captured(code: string, { file = 'app.mjs', files = {}, ...options } = {}) {
  const folder = project({ 'log4j2.xml': configuration(), ...files, [file]: code });
  const result = await run(folder, file, { flags: CAPTURE, ...options });
  const events = eventsIn(folder);
  const brief = events.map(({ level, logger, message }) => `${level} ${logger} ${message}`);
  return { ...result, folder, events, brief };
}
