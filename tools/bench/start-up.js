// How long after the start of its process each logger has written one line to a file.
import fs from 'node:fs';
import path from 'node:path';
import { inFolder, bestOf, linesIn, node } from './track.js';

const CONFIGURATION = `<Configuration>
  <Appenders><File name="out" fileName="out.log"><PatternLayout pattern="%d [%t] %-5level %logger - %msg%n"/></File></Appenders>
  <Loggers><Root level="info"><AppenderRef ref="out"/></Root></Loggers>
</Configuration>`;

export function startUp(rounds) {
  const entries = ['floor', 'json', 'millrace', 'core', 'pino'].map((contestant) => ({ contestant }));
  return bestOf(entries, rounds, ({ contestant }) =>
    inFolder(async (folder) => {
      fs.writeFileSync(path.join(folder, 'log4j2.xml'), CONFIGURATION);
      const milliseconds = await node([path.join(import.meta.dirname, 'first-line', `${contestant}.js`)], {
        cwd: folder,
      });
      if ((await linesIn(folder)) !== 1) throw new Error(`${contestant} did not write its first line.`);
      return milliseconds;
    }),
  );
}
