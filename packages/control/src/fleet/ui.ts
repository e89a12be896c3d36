import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { bearerOf, tokenTest } from '../http/access.js';
import { serve, type Door } from '../http/routes.js';
import { HttpError, type Subject } from '../protocol/subject.js';
import { Fleet, mergeLoggers, type Answer } from './fleet.js';
import { mergeTails } from './tails.js';

const { randomBytes } = process.getBuiltinModule('node:crypto');
const { once } = process.getBuiltinModule('node:events');
const http = process.getBuiltinModule('node:http');

/** Serves the page for a fleet, on loopback and with a new token. Resolves to the address to open. */
export async function serveUi(fleet: Fleet, port: number): Promise<string> {
  const token = randomBytes(24).toString('base64url');
  const isToken = tokenTest(token);
  const door: Door = {
    admit(request, path, query) {
      checkHost(request);
      return isToken(bearerOf(request) ?? (path === '' ? query.get('token') : undefined)) ? 'the page' : undefined;
    },
    subject(query) {
      const pid = Number(query.get('pid'));
      if (pid && fleet.pids.length > 0 && !fleet.pids.includes(pid))
        throw new HttpError(404, 'There is no such process.');
      return subjectOf(pid ? new Fleet([pid]) : fleet);
    },
  };
  const server = http.createServer((request, response) => void serve(door, request, response));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`;
}

/** Any site can point a name of its own at loopback. The port is free, since a tunnel may have another. */
function checkHost({ headers: { host = '', origin } }: IncomingMessage): void {
  if (!/^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/.test(host) || (origin ?? `http://${host}`) !== `http://${host}`)
    throw new HttpError(403, 'This page is served to localhost alone.');
}

function subjectOf(fleet: Fleet): Subject {
  return {
    async loggers() {
      const answers = await fleet.loggers();
      const lists = answers.flatMap(({ value }) => value ?? []);
      return mergeLoggers(lists.length > 0 ? lists : valuesOf(answers));
    },
    setLevel: async (logger, change) => void valuesOf(await fleet.setLevel(logger, change)),
    async status() {
      const answers = await fleet.statuses();
      return {
        processes: answers.flatMap(({ value }) => value ?? []),
        failures: answers.flatMap(({ pid, error }) => (error ? { pid, message: error.message } : [])),
      };
    },
    rollover: async (names) => valuesOf(await fleet.rollover(names)).flat(),
    async tail(query, begin) {
      let response: ServerResponse | undefined;
      await mergeTails(fleet, query, { begin: () => (response = begin()), render: (line) => `${line}\n` });
      response?.end();
    },
  };
}

/** Throws the first failure. */
function valuesOf<T>(answers: readonly Answer<T>[]): T[] {
  return answers.map(({ pid, value, error }) => {
    if (error) throw new HttpError(error.status, `${pid}: ${error.message}`);
    return value as T;
  });
}
