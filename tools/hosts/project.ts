import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import zlib from 'node:zlib';

export const ROOT = path.resolve(import.meta.dirname, '../..');
export const WORK = path.join(import.meta.dirname, '.work');
export const TARBALL = path.join(WORK, 'millrace.tgz');

export const tool = (name) => path.join(import.meta.dirname, 'node_modules', name);

export function write(dir, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), text);
  }
  return dir;
}

// npm's own variables would point a package manager at this checkout, and NODE_ENV is the test runner's.
const plain = Object.entries(process.env).filter(
  ([name]) => !/^(?:npm_(?!config_(?:registry|cache|userconfig))|NODE_ENV$|VITEST)/i.test(name),
);
const QUIET = {
  NO_COLOR: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  YARN_ENABLE_TELEMETRY: '0',
  PM2_DISABLE_VERSION_CHECK: 'true',
};

/** Starts a command as a user would. `output` grows as it runs. */
export function launch(cwd, [command, ...args], env = {}) {
  const child = spawn(command, args, {
    cwd,
    env: { ...Object.fromEntries(plain), ...QUIET, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const closed = once(child, 'close');
  return { pid: child.pid, output, closed, stop: () => (child.kill(), closed) };
}

/** Its output. Throws if it fails. */
export async function run(cwd, command, env = {}) {
  const { output, closed } = launch(cwd, command, env);
  const [code] = await closed;
  if (code !== 0) throw new Error(`${command.join(' ')} ended with ${code}:\n${output.stdout}\n${output.stderr}`);
  return output;
}

export async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** An app whose log4j2.xml sends 100 lines to the console, and to a file that rolls and is compressed. */
export const MAIN_JOB = Object.fromEntries(
  ['import.mjs', 'require.cjs', 'log4j2.xml'].map((name) => [
    name,
    fs.readFileSync(`${ROOT}/tools/installs/app/${name}`, 'utf8'),
  ]),
);

export const HUNDRED_LINES = Array.from({ length: 100 }, (_, index) => `INFO line ${index}\n`).join('');

/** All that is in the archives and the live file, in order. */
export function loggedIn(dir) {
  const logs = path.join(dir, 'logs');
  const archives = fs.readdirSync(logs).filter((name) => name.endsWith('.gz'));
  archives.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const text = archives.map((name) => zlib.gunzipSync(fs.readFileSync(path.join(logs, name)))).join('');
  return { archives: archives.length, text: text + fs.readFileSync(`${logs}/app.log`, 'utf8') };
}
