// A real registry on loopback. It knows no other, so nothing that is published there can go further.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { eventually, freePort } from '@millrace/test-support';
import { readJson, ROOT } from '../build/workspace.js';
import { sh } from './npm.js';

/** The tests block while commands run, and would not notice that a kept connection has been closed. */
const CLOSE = { connection: 'close' };

const urlOf = (url, name) => url + name.replace('/', '%2f');

/** Starts one that keeps its files in `dir`. `npmrc` is the text of an .npmrc for a project that uses it. */
export async function startRegistry(dir) {
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}/`;
  const settings = {
    storage: './storage',
    max_body_size: '50mb',
    web: { enable: false },
    packages: { '**': { access: '$all', publish: '$all' } },
    log: { type: 'stdout', level: 'fatal' },
  };
  fs.mkdirSync(dir);
  fs.writeFileSync(`${dir}/config.yaml`, JSON.stringify(settings));
  const bin = path.join(import.meta.dirname, 'node_modules/verdaccio/bin/verdaccio');
  const server = spawn(process.execPath, [bin, '--config', `${dir}/config.yaml`, '--listen', address], {
    stdio: 'ignore',
  });
  await eventually(() => fetch(`${url}-/ping`, { headers: CLOSE }), 6000);
  await addLibraries(dir, url);
  const describe = async (name) => (await fetch(urlOf(url, name), { headers: CLOSE })).json();
  return { url, npmrc: `registry=${url}\n//${address}/:_authToken=none\n`, describe, stop: () => server.kill() };
}

/** Puts in the libraries that our packages depend on. They go by HTTP, since `npm publish` obeys their own settings. */
async function addLibraries(dir, url) {
  const needed = Object.entries(readJson(`${ROOT}/package-lock.json`).packages).filter(
    ([place, { dev, link, optional, devOptional }]) =>
      place.includes('node_modules/') && !(dev || link || optional || devOptional),
  );
  const manifests = needed.map(([place]) => readJson(path.join(ROOT, place, 'package.json')));
  const packed = JSON.parse(
    sh(dir, 'npm', 'pack', '--json', ...manifests.map((each) => `${each.name}@${each.version}`)),
  );
  for (const { name, version, filename, integrity, shasum } of packed) {
    const file = `${name}-${version}.tgz`;
    const dist = { integrity, shasum, tarball: `${url}${name}/-/${file}` };
    const manifest = manifests.find((each) => each.name === name && each.version === version);
    const response = await fetch(urlOf(url, name), {
      method: 'PUT',
      headers: { ...CLOSE, 'content-type': 'application/json' },
      body: JSON.stringify({
        name,
        'dist-tags': { latest: version },
        versions: { [version]: { ...manifest, dist } },
        _attachments: { [file]: { data: fs.readFileSync(path.join(dir, filename), 'base64') } },
      }),
    });
    if (!response.ok) throw new Error(`The registry refused ${name}: ${await response.text()}`);
  }
}
