import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { bearerOf, tokenTest } from '../http/access.js';
import { serve, type Door } from '../http/routes.js';
import type { FleetStatus, FollowedLine } from '../protocol/documents.js';
import { HttpError, waitOf, type Subject } from '../protocol/subject.js';
import { prepareFolder } from '../socket/folder.js';
import { Fleet, type Answer } from './fleet.js';
import { mergeLoggers } from './merge-loggers.js';
import { mergeTails } from './tails.js';

const { randomBytes } = process.getBuiltinModule('node:crypto');
const { once } = process.getBuiltinModule('node:events');
const http = process.getBuiltinModule('node:http');

/** Shorter than the page's own, so that one process that hangs does not pass for all. */
const PATIENCE = 2000;

const MAX_DEPARTURES = 100;

/** Serves the page for a fleet, on loopback and with a new token. Resolves to the address to open. */
export async function serveUi(fleet: Fleet, port: number): Promise<string> {
  const token = randomBytes(24).toString('base64url');
  const isToken = tokenTest(token);
  prepareFolder(fleet.folder);
  const departures = watchDepartures(fleet);
  const door: Door = {
    admit(request, path, query) {
      checkHost(request);
      return isToken(bearerOf(request) ?? (path === '' ? query.get('token') : undefined)) ? 'the page' : undefined;
    },
    subject(query) {
      const pids = (query.get('pid') ?? '').split(',').map(Number).filter(Boolean);
      if (fleet.pids.length > 0 && pids.some((pid) => !fleet.pids.includes(pid)))
        throw new HttpError(404, 'There is no such process.');
      return subjectOf(new Fleet(pids.length > 0 ? pids : fleet.pids, PATIENCE), departures);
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

/** Gives the latest processes that have ended. A process has a socket for each of its threads. */
function watchDepartures(fleet: Fleet): () => FleetStatus['departures'] {
  const seen = new Map<string, number>();
  let departures: FleetStatus['departures'] = [];
  const look = (): FleetStatus['departures'] => {
    const present = fleet.addresses();
    const gone = [...seen].filter(([path]) => !present.some((address) => address.path === path) && seen.delete(path));
    for (const { path, pid } of present) seen.set(path, pid);
    const time = new Date().toISOString();
    const news = [...new Set(gone.map(([, pid]) => pid))].map((pid) => ({
      pid,
      time,
      isThread: [...seen.values()].includes(pid),
    }));
    return (departures = [...departures, ...news].slice(-MAX_DEPARTURES));
  };
  fleet.watch(({ pid, path }) => {
    seen.set(path, pid);
    try {
      look();
    } catch {
      // The next request meets the same trouble, and reports it.
    }
  });
  look();
  return look;
}

function subjectOf(fleet: Fleet, departures: () => FleetStatus['departures']): Subject {
  return {
    async loggers() {
      const answers = await fleet.loggers();
      const lists = answers.flatMap(({ pid, value }) => (value ? { pid, value } : []));
      if (lists.length === 0) checkAll(answers);
      return mergeLoggers(lists);
    },
    async setLevel(logger, change) {
      const answers = await fleet.setLevel(logger, change);
      const pids = [...new Set(answers.flatMap(({ pid, error }) => (error ? [] : pid)))];
      checkAll(answers, pids.length > 0 ? ` The change was made in ${pids.join(', ')}.` : '');
      return pids;
    },
    async status() {
      const answers = await fleet.statuses();
      return {
        processes: answers.flatMap(({ value }) => value ?? []),
        failures: answers.flatMap(({ pid, error }) => (error ? { pid, message: error.message } : [])),
        departures: departures(),
      };
    },
    async rollover(names) {
      const answers = await fleet.rollover(names);
      const rolled = answers.flatMap(({ value }) => value ?? []);
      const done = rolled.flatMap(({ appender, error, isEmpty }) => (error || isEmpty ? [] : appender));
      checkAll(answers, done.length > 0 ? ` The others have rolled ${[...new Set(done)].join(', ')}.` : '');
      return rolled;
    },
    async tail(query, begin) {
      let response: ServerResponse | undefined;
      const complain = (trouble: string): void => {
        const line: FollowedLine = { time: new Date().toISOString(), trouble };
        if (waitOf(query) !== undefined) response?.write(`${JSON.stringify(line)}\n`);
      };
      await mergeTails(fleet, query, { begin: () => (response = begin()), render: (line) => `${line}\n`, complain });
      response?.end();
    },
  };
}

/** Throws the first failure. */
function checkAll(answers: readonly Answer<unknown>[], more: string = ''): void {
  for (const { pid, error } of answers) if (error) throw new HttpError(error.status, `${pid}: ${error.message}${more}`);
}
