import http from 'node:http';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { lines } from './files.js';
import { listen } from './servers.js';

export interface Request {
  readonly text: string;
  readonly method: string;
  readonly path: string;
  readonly headers: http.IncomingHttpHeaders;
  readonly port: number;
  readonly time: number;
}

/** A status with its headers and body, or what to do in place of an answer. Nothing means 204. */
export type Answer =
  number | [status: number, headers: http.OutgoingHttpHeaders, body?: string] | 'reset' | 'hang' | undefined;

export interface Collector {
  /** Without a path. */
  readonly url: string;
  readonly requests: Request[];
  /** The lines of the requests that it took. */
  readonly taken: string[];
  answer: (request: Request) => Answer;
}

/** An HTTP server for the length of one test. */
export async function httpCollector(
  answer: Collector['answer'] = () => undefined,
  { secure, port }: { secure?: https.ServerOptions; port?: number } = {},
): Promise<Collector> {
  const collector = { url: '', requests: [] as Request[], taken: [] as string[], answer };
  const handle: http.RequestListener = async (incoming, response) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const { method = '', url: path = '', headers, socket } = incoming;
    const text = String(headers['content-encoding'] === 'gzip' ? zlib.gunzipSync(body) : body);
    const request = { text, method, path, headers, port: socket.remotePort!, time: performance.now() };
    collector.requests.push(request);
    const given = collector.answer(request) ?? 204;
    if (given === 'reset') return void socket.destroy();
    if (given === 'hang') return;
    const [status, more, content] = typeof given === 'number' ? [given] : given;
    if (status < 300) for (const line of lines(text)) collector.taken.push(line);
    response.writeHead(status, more).end(content);
  };
  const bound = await listen(secure ? https.createServer(secure, handle) : http.createServer(handle), port);
  collector.url = `http${secure ? 's' : ''}://127.0.0.1:${bound}`;
  return collector;
}
