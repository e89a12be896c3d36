// What the tests of this folder share. They use only Node and the built package, so that they run wherever Node does.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import zlib from 'node:zlib';

export const COMMAND = fileURLToPath(new URL('bin/millrace.js', import.meta.resolve('millrace/package.json')));

/** The options of a test that is about Windows alone. */
export const ON_WINDOWS = { skip: process.platform !== 'win32' && 'It is about what Windows does.' };

/** libuv's flag for a file that no other program may open, rename or delete. */
export const EXCLUSIVE = 0x10000000;

export const numbered = (count, prefix = '') => Array.from({ length: count }, (_, at) => prefix + at);
export const lines = (text) => text.split(/\r?\n/).slice(0, -1);

export async function eventually(check) {
  for (let attempt = 0; ; attempt++) {
    try {
      return await check();
    } catch (error) {
      if (attempt === 600) throw error;
      await sleep(50);
    }
  }
}

/** A configuration whose root has the appender `A`. */
export function xml(appenders, { level = 'info', attributes = '' } = {}) {
  const root = `<Root level="${level}"><AppenderRef ref="A"/></Root>`;
  return `<Configuration ${attributes}><Appenders>${appenders}</Appenders><Loggers>${root}</Loggers></Configuration>`;
}

/** A RollingFile that rolls before each line. */
export function rolling({
  file = 'logs\\app.log',
  pattern = 'logs\\app-%i.log.gz',
  strategy = 'fileIndex="nomax"',
  inside = '',
} = {}) {
  return `<RollingFile name="A" fileName="${file}" filePattern="${pattern}"><SizeBasedTriggeringPolicy size="1"/>
    <DefaultRolloverStrategy ${strategy}>${inside}</DefaultRolloverStrategy></RollingFile>`;
}

/** A folder for one test, with spaces and accents in its name, in which programs run. */
export function project(test, configuration) {
  const dir = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'mr é ')));
  const children = [];
  test.after(async () => {
    for (const child of children) await (child.process.kill(9), child.finished);
    fs.rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  });
  const at = (name) => path.join(dir, name);
  const write = (name, text) => (
    fs.mkdirSync(path.dirname(at(name)), { recursive: true }),
    fs.writeFileSync(at(name), text)
  );
  if (configuration) write('log4j2.xml', configuration);

  function node(args, env) {
    const child = spawn(process.execPath, args, {
      cwd: dir,
      env: { ...process.env, MILLRACE_CONTROL_DIR: at('c'), ...env },
    });
    const output = { stdout: '', stderr: '' };
    for (const name of Object.keys(output))
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    const finished = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...output })));
    const says = (text) => eventually(() => assert.ok(output.stdout.includes(text), `No "${text}". ${output.stderr}`));
    children.push({ process: child, finished, says });
    return children.at(-1);
  }

  /** Starts code that has `fs`, `log`, `sleep` and the exports of `millrace` in scope. */
  function start(code, env) {
    const prelude = `import fs from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises';
      Object.assign(globalThis, await import('${import.meta.resolve('millrace')}')); const log = getLogger('shop');`;
    write(`script-${children.length}.mjs`, prelude + code);
    return node([`script-${children.length}.mjs`], env);
  }

  /** Runs code that must end well and say nothing on stderr, and gives its lines. */
  async function run(code, env) {
    const { stdout, ...rest } = await start(code, env).finished;
    assert.deepEqual(rest, { code: 0, stderr: '' });
    return lines(stdout);
  }

  /** The lines of each file below a folder, with archives unpacked. Whatever is hidden there shows too. */
  function logs(folder = 'logs') {
    const names = fs
      .readdirSync(at(folder), { recursive: true })
      .filter((name) => fs.statSync(at(`${folder}/${name}`)).isFile());
    const read = (name) =>
      (name.endsWith('.gz') ? zlib.gunzipSync : (bytes) => bytes)(fs.readFileSync(at(`${folder}/${name}`)));
    names.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
    return Object.fromEntries(names.map((name) => [name.replaceAll('\\', '/'), lines(String(read(name))).join()]));
  }

  return { dir, at, write, node, start, run, logs };
}
