// `millrace search` against `zgrep -F`, for a value that three lines have in a week of logs.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { inFolder } from './track.js';

const BIN = path.join(import.meta.dirname, '../../bin/millrace.js');
const [DAYS, SIZE, DAY, RARE] = [7, 500e6, 86_400_000, 'c0ffee42d15ea5e1'];

const LAYOUTS = {
  JSON: ['JsonTemplateLayout', {}],
  text: ['PatternLayout', { pattern: '%d %-5level %logger - %msg %fields%n' }],
};

/** Says at its exit how large the process has been, in KiB. */
const PEAK = `data:text/javascript,import fs from 'node:fs';process.on('exit',()=>fs.writeFileSync('peak',/VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status','utf8'))[1]))`;

/** A day's lines in each file, all but the last gzipped. The layout itself writes them. */
async function writeWeek(folder, [type, options]) {
  const millrace = await import('../../dist/esm/index.js');
  const attributes = options.pattern ? `pattern="${options.pattern}"` : '';
  const appender = `<RollingFile name="app" fileName="app.log" filePattern="app-%d.log.gz"><${type} ${attributes}/><TimeBasedTriggeringPolicy/></RollingFile>`;
  fs.writeFileSync(
    path.join(folder, 'log4j2.xml'),
    `<Configuration><Appenders>${appender}</Appenders><Loggers><Root/></Loggers></Configuration>`,
  );

  const layout = new millrace[type](options);
  let [lines, size, time, seed] = [[], 0, 0, 1];
  const configuration = new millrace.Configuration();
  const append = (event) => (size += lines[lines.push(layout.format(Object.assign(event, { time }))) - 1].length);
  configuration.getRootLogger().addAppender({ name: 'lines', append });
  configuration.getRootLogger().setLevel('info');
  const context = millrace.Configurator.initialize(configuration);
  const loggers = ['shop.http', 'shop.orders', 'shop.db'].map((name) => context.getLogger(name));
  const random = () => (seed = (seed * 48_271) % 0x7fff_ffff);

  for (let day = 0; day < DAYS; day++) {
    const start = new Date(2024, 0, 1 + day).getTime();
    for ([lines, size] = [[], 0]; size < SIZE / DAYS;) {
      time = start + Math.floor((size / (SIZE / DAYS)) * DAY);
      const requestId =
        day % 3 === 0 && lines.length === 100_000 ? RARE : random().toString(16) + random().toString(16);
      const fields = { requestId, user: { id: random() % 50_000 }, ms: random() % 900 };
      const log = loggers[random() % 3];
      if (random() % 500 === 0) log.error(fields, 'The payment failed', new Error('declined'));
      else log.info(fields, 'GET /orders/{} answered {}', random() % 100_000, 200);
    }
    const text = lines.join('');
    if (day === DAYS - 1) fs.writeFileSync(path.join(folder, 'app.log'), text);
    else fs.writeFileSync(path.join(folder, `app-2024-01-0${day + 1}.log.gz`), zlib.gzipSync(text));
  }
  await millrace.LogManager.shutdown();
}

function secondsFor(cwd, command, args) {
  const began = performance.now();
  const output = execFileSync(command, args, {
    cwd,
    env: { PATH: process.env.PATH, TZ: process.env.TZ },
    encoding: 'utf8',
  });
  if (output.split(RARE).length !== 4) throw new Error(`${command} did not find the three lines.`);
  return (performance.now() - began) / 1000;
}

/** For each layout, the median seconds of each contestant, and the most memory that a search took. */
export async function searchRace(rounds) {
  const results = [];
  for (const [layout, element] of Object.entries(LAYOUTS))
    await inFolder(async (folder) => {
      await writeWeek(folder, element);
      const files = fs.readdirSync(folder).filter((name) => name.startsWith('app'));
      const [ours, theirs, peaks] = [[], [], []];
      while (ours.length < rounds) {
        theirs.push(secondsFor(folder, 'zgrep', ['-F', RARE, ...files]));
        ours.push(secondsFor(folder, process.execPath, ['--import', PEAK, BIN, 'search', RARE]));
        peaks.push(Number(fs.readFileSync(path.join(folder, 'peak'), 'utf8')) * 1024);
      }
      const median = (times) => times.sort((a, b) => a - b)[times.length >> 1];
      results.push({ layout, search: median(ours), zgrep: median(theirs), peak: Math.max(...peaks) });
    });
  return results;
}
