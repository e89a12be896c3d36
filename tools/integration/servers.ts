// Throwaway servers on loopback, from Debian's packages. One that is missing fails the tests that need it.
import assert from 'node:assert';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { eventually, freePort } from '@millrace/test-support';

export interface Server {
  readonly port: number;
  stop(): Promise<void>;
}

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

/** A path among the programs that install.sh unpacks. */
export const installed = (file: string): string =>
  `${process.env.MILLRACE_SERVERS ?? '/var/tmp/millrace-servers'}/${file}`;

export function accepting(port: number): Promise<void> {
  return eventually(() => once(net.connect(port, '127.0.0.1').end(), 'connect'), 9000);
}

/** Starts a program, and waits until it listens on `port`. */
export async function launch(port: number, command: string, args: string[], user: object = {}): Promise<Server> {
  const child = spawn(command, args, { env, ...user, cwd: os.tmpdir(), stdio: ['ignore', 'ignore', 'pipe'] });
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  await once(child, 'spawn');
  const ended = once(child, 'exit');
  await accepting(port).catch(() => {
    child.kill('SIGKILL');
    throw new Error(`${command} did not start: ${said}`);
  });
  return { port, stop: () => (child.kill(command.endsWith('postgres') ? 'SIGINT' : 'SIGTERM'), ended.then(() => {})) };
}

/** Databases refuse to run as root. */
export async function withData(start: (dir: string, port: number, user: object) => Promise<Server>): Promise<Server> {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-db-'));
  const nobody = 65_534;
  const user = process.getuid?.() === 0 ? { uid: nobody, gid: nobody } : {};
  if ('uid' in user) fs.chownSync(dir, nobody, nobody);
  const { port, stop } = await start(dir, await freePort(), user);
  return { port, stop: () => stop().then(() => fs.rmSync(dir, { recursive: true })) };
}

export function startPostgres(): Promise<Server> {
  const bin = `/usr/lib/postgresql/${fs.readdirSync('/usr/lib/postgresql').at(-1)}/bin`;
  return withData(async (dir, port, user) => {
    execFileSync(
      `${bin}/initdb`,
      ['-D', dir, '-U', 'postgres', '-A', 'trust', '--no-sync', '--no-locale', '-E', 'UTF8'],
      { ...user, cwd: dir, stdio: 'pipe' },
    );
    const server = await launch(
      port,
      `${bin}/postgres`,
      ['-D', dir, '-h', '127.0.0.1', '-p', `${port}`, '-k', dir, '-F'],
      user,
    );
    await eventually(() => execFileSync(`${bin}/pg_isready`, ['-h', '127.0.0.1', '-p', `${port}`]));
    return server;
  });
}

export function startMariadb(): Promise<Server> {
  return withData((dir, port, user) => {
    const common = ['--no-defaults', `--datadir=${dir}`];
    execFileSync('mariadb-install-db', [...common, '--auth-root-authentication-method=normal'], {
      ...user,
      env,
      cwd: dir,
      stdio: 'pipe',
    });
    return launch(
      port,
      'mariadbd',
      [...common, '--bind-address=127.0.0.1', `--port=${port}`, `--socket=${dir}/socket`],
      user,
    );
  });
}

/** A cluster has one node, which holds every slot. */
export function startRedis(isCluster = false): Promise<Server> {
  return withData(async (dir, port, user) => {
    const cluster = [
      '--cluster-enabled',
      'yes',
      '--cluster-port',
      `${await freePort()}`,
      '--cluster-announce-ip',
      '127.0.0.1',
    ];
    const args = [
      '--dir',
      dir,
      '--bind',
      '127.0.0.1',
      '--port',
      `${port}`,
      '--save',
      '',
      ...(isCluster ? cluster : []),
    ];
    const server = await launch(port, 'redis-server', args, user);
    if (!isCluster) return server;
    const ask = (...command: string[]): string =>
      String(execFileSync('redis-cli', ['-p', `${port}`, 'cluster', ...command]));
    ask('addslotsrange', '0', '16383');
    await eventually(() => assert.match(ask('info'), /cluster_state:ok/), 9000);
    return server;
  });
}

export function startMongodb(): Promise<Server> {
  return withData((dir, port, user) => {
    const args = ['--dbpath', dir, '--bind_ip', '127.0.0.1', '--port', `${port}`, '--nounixsocket'];
    return launch(port, installed('mongodb/bin/mongod'), [...args, '--setParameter', 'enableTestCommands=1'], user);
  });
}
