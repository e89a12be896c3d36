// Throwaway log stores on loopback.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import tls from 'node:tls';
import { eventually, freePort, listen, scratch, type Scratch } from '@millrace/test-support';
import { onTestFinished } from 'vitest';
import { installed, launch, withData, type Server } from './servers.js';

const SYSLOG_NG = installed('syslog-ng');

export const OPENSEARCH = installed('opensearch3');

/** Gives what starts ClickHouse, each time with the same data and port. */
export async function clickHouse(folder: Scratch): Promise<() => Promise<Server>> {
  const port = await freePort();
  const config = folder.write(
    'clickhouse.xml',
    `<yandex>
      <logger><console>1</console><level>fatal</level></logger>
      <listen_host>127.0.0.1</listen_host><http_port>${port}</http_port>
      <path>${folder.path('data')}/</path><mark_cache_size>1000000</mark_cache_size>
      <users><default><password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></default></users>
      <profiles><default/></profiles><quotas><default/></quotas>
    </yandex>`,
  );
  return () => stoppedAfterTest(launch(port, 'clickhouse-server', [`--config-file=${config}`]));
}

/** nginx with its default limits, in front of a server. */
export async function nginx(folder: Scratch, backend: number, more: string = ''): Promise<Server> {
  const port = await freePort();
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder.dir};`);
  const config = folder.write(
    'nginx.conf',
    `daemon off; master_process off; pid ${folder.path('nginx.pid')}; events {}
     http { access_log off; ${paths.join(' ')} ${more}
       server { listen 127.0.0.1:${port}; location / { proxy_pass http://127.0.0.1:${backend}; } } }`,
  );
  return stoppedAfterTest(launch(port, 'nginx', ['-e', '/dev/null', '-c', config]));
}

export async function tinyproxy(folder: Scratch): Promise<Server> {
  const port = await freePort();
  const config = folder.write('tinyproxy.conf', `Port ${port}\nListen 127.0.0.1\nTimeout 60\nBasicAuth ann secret\n`);
  return stoppedAfterTest(launch(port, 'tinyproxy', ['-d', '-c', config]));
}

export function syslogNg(folder: Scratch, port: number, config: string): Promise<Server> {
  const libraries = `${SYSLOG_NG}/usr/lib/syslog-ng`;
  const version = fs.readdirSync(libraries).find((name) => /^\d+\.\d+$/.test(name));
  const args = [
    ...['-F', '--no-caps', `--module-path=${libraries}/${version}`],
    ...['-f', folder.write('syslog-ng.conf', `@version: ${version}\n${config}`)],
    ...['-R', folder.path('persist'), '-p', folder.path('pid'), '-c', folder.path('control')],
  ];
  return stoppedAfterTest(
    launch(port, `${SYSLOG_NG}/usr/sbin/syslog-ng`, args, { env: { LD_LIBRARY_PATH: libraries } }),
  );
}

export function openSearch(): Promise<Server> {
  return withData(async (dir, port, user) => {
    const home = path.dirname(path.dirname(fs.realpathSync(`${OPENSEARCH}/bin/opensearch`)));
    fs.cpSync(`${home}/config/log4j2.properties`, `${dir}/log4j2.properties`);
    fs.writeFileSync(
      `${dir}/jvm.options`,
      '-Xms512m\n-Xmx512m\n-XX:TieredStopAtLevel=1\n-javaagent:agent/opensearch-agent.jar\n',
    );
    const settings = {
      'network.host': '127.0.0.1',
      'http.port': port,
      'transport.port': await freePort(),
      'discovery.type': 'single-node',
      'cluster.routing.allocation.disk.threshold_enabled': false,
      'path.data': `${dir}/data`,
      'path.logs': `${dir}/logs`,
    };
    fs.writeFileSync(
      `${dir}/opensearch.yml`,
      Object.entries(settings)
        .map(([key, value]) => `${key}: ${value}\n`)
        .join(''),
    );
    const env = { PATH: process.env.PATH, OPENSEARCH_PATH_CONF: dir, OPENSEARCH_JAVA_HOME: `${OPENSEARCH}/lib/jvm` };
    const server = await launch(port, `${home}/bin/opensearch`, [], { ...user, env });
    await fetch(`http://127.0.0.1:${port}/_cluster/health?wait_for_status=green`);
    return server;
  });
}

/** librdkafka's mock cluster, with three brokers. */
export async function kafkaCluster(): Promise<{
  brokers: string;
  /** Resolves once the brokers answer no more. */
  hang(): Promise<void>;
  resume(): void;
  read(topic: string): { key: string | null; payload: string; ts: number }[];
}> {
  const args = '-C -b 127.0.0.1:1 -X test.mock.num.brokers=3 -t any -d mock'.split(' ');
  // A pipe would fill, and stop the brokers, while this process is blocked in `read`.
  const said = scratch().path('said');
  const stderr = fs.openSync(said, 'w');
  const child = spawn('kcat', args, { stdio: ['ignore', 'ignore', stderr] });
  fs.closeSync(stderr);
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child, 'spawn');
  let brokers = '';
  await eventually(() => (brokers = /bootstrap\.servers=(\S+)\s/.exec(fs.readFileSync(said, 'utf8'))![1]!));
  return {
    brokers,
    async hang() {
      child.kill('SIGSTOP');
      // On a busy machine, a broker's thread may go on for a while after the signal.
      const threads = `/proc/${child.pid}/task`;
      await eventually(() => {
        for (const id of fs.readdirSync(threads))
          if (!fs.readFileSync(`${threads}/${id}/stat`, 'utf8').includes(') T '))
            throw new Error('A broker still runs.');
      });
    },
    resume: () => void child.kill('SIGCONT'),
    read(topic) {
      const json = execFileSync('kcat', ['-C', '-e', '-q', '-J', '-b', brokers, '-t', topic], { maxBuffer: 1e8 });
      return String(json)
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    },
  };
}

/** Puts each broker behind TLS that demands a client's certificate, and gives their new addresses. */
export async function behindTls(brokers: string, keys: Scratch): Promise<string> {
  const secure = {
    cert: keys.read('server.pem'),
    key: keys.read('server.key'),
    ca: keys.read('ca.pem'),
    requestCert: true,
  };
  const fronts = new Map<number, number>();
  // A broker's answers name the others, each by its host and four bytes of its port.
  const redirected = (answer: Buffer): Buffer => {
    for (let at = 0; (at = answer.indexOf('127.0.0.1', at) + 9) > 8 && at + 4 <= answer.length;)
      answer.writeInt32BE(fronts.get(answer.readInt32BE(at)) ?? answer.readInt32BE(at), at);
    return answer;
  };
  for (const port of brokers.split(',').map((broker) => Number(broker.split(':')[1]))) {
    const front = tls.createServer(secure, (client) => {
      const broker = net.connect(port, '127.0.0.1').on('data', (answer) => client.write(redirected(answer)));
      client.on('close', () => broker.destroy()).pipe(broker);
      for (const socket of [client, broker]) socket.on('error', () => {});
    });
    fronts.set(port, await listen(front));
  }
  return [...fronts.values()].map((port) => `127.0.0.1:${port}`).join();
}

async function stoppedAfterTest(starting: Promise<Server>): Promise<Server> {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}
