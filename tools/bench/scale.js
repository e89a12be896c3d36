// How the time and memory that a configuration takes grow with its number of loggers.
import fs from 'node:fs';
import path from 'node:path';
import { inFolder, node } from './track.js';

const FORMATS = {
  xml: (names) =>
    `<Configuration><Loggers>\n${names.map((name) => `<Logger name="${name}" level="warn"/>\n`).join('')}<Root/></Loggers></Configuration>`,
  json: (names) =>
    JSON.stringify(
      { configuration: { loggers: { logger: names.map((name) => ({ name, level: 'warn' })), root: {} } } },
      null,
      1,
    ),
  yaml: (names) =>
    `Configuration:\n Loggers:\n  Root:\n  Logger:\n${names.map((name) => `  - name: ${name}\n    level: warn\n`).join('')}`,
  properties: (names) =>
    `rootLogger = info\n${names.map((name, id) => `logger.l${id}.name = ${name}\nlogger.l${id}.level = warn\n`).join('')}`,
};

const SCRIPT = `
  const { Configurator } = require(${JSON.stringify(path.resolve(import.meta.dirname, '../../dist/esm/index.js'))});
  const heap = () => (gc(), process.memoryUsage().heapUsed);
  Configurator.initialize(process.argv[1]);
  const [before, start] = [heap(), performance.now()];
  Configurator.initialize(process.argv[2]);
  console.log(JSON.stringify({ ms: performance.now() - start, heap: heap() - before }));`;

/** A file of one logger is read first, so that loading the parser is not counted. */
function measure(format, count, rounds) {
  return inFolder(async (folder) => {
    const files = [1, count].map((length) => {
      const file = path.join(folder, `${length}.${format}`);
      fs.writeFileSync(file, FORMATS[format](Array.from({ length }, (_, index) => `app.m${index % 100}.c${index}`)));
      return file;
    });
    const samples = [];
    while (samples.length < rounds) samples.push(await node(['--expose-gc', '-e', SCRIPT, ...files]));
    return samples.sort((a, b) => a.ms - b.ms)[rounds >> 1];
  });
}

export async function scale(rounds) {
  const results = [];
  for (const format of Object.keys(FORMATS))
    results.push({ format, small: await measure(format, 1000, rounds), large: await measure(format, 10_000, rounds) });
  return results;
}
