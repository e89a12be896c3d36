// Starts the service, sends it some requests, attaches a stream, edits the configuration, and lists the log files.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { attach, Configurator, getLogger, LogManager } from 'millrace';
import { server } from './service.js';

// It runs on a copy of the file, which it edits below.
const logs = path.join(import.meta.dirname, 'logs');
const file = path.join(logs, 'log4j2.xml');
fs.rmSync(logs, { recursive: true, force: true });
fs.cpSync(path.join(import.meta.dirname, 'log4j2.xml'), file);
Configurator.initialize(file);

await once(server.listen(0, '127.0.0.1'), 'listening');
let requests = 0;

async function order(...items) {
  for (const item of items) {
    const headers = { 'x-request-id': `r${++requests}` };
    const url = `http://127.0.0.1:${server.address().port}/orders/${item}`;
    const [response] = await once(http.request(url, { method: 'POST', headers, agent: false }).end(), 'response');
    await response.toArray();
  }
}

console.log('\nThree requests:');
await order('tea', 'anvil', 'jam');

console.log('\nA stream is attached, and gets DEBUG though the logger is at INFO:');
const attachment = attach(process.stdout, { logger: 'shop', level: 'debug', pattern: '  attached: %p %m%n' });
await order('honey');
await attachment.detach();

console.log('\nThe file is edited to put "shop" at DEBUG, and is reloaded:');
fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('name="shop" level="info"', 'name="shop" level="debug"'));
while (!getLogger('shop').isEnabled('debug')) await sleep(20);
await order('bread');

server.close();
await LogManager.shutdown();

console.log(`\nRolled and compressed in ${path.relative('', logs)}:`);
for (const name of fs.readdirSync(logs).filter((entry) => entry.startsWith('shop'))) {
  console.log(`  ${name.padEnd(28)} ${String(fs.statSync(path.join(logs, name)).size).padStart(5)} bytes`);
}
