import type { IncomingMessage } from 'node:http';
import { HttpError } from '../protocol/subject.js';
import { endpointOf } from '../socket/endpoint.js';
import type { Address } from '../socket/folder.js';

const http = process.getBuiltinModule('node:http');
const { json } = process.getBuiltinModule('node:stream/consumers');

export interface Call {
  readonly path: string;
  /** With one, it is a POST. */
  readonly body?: object | undefined;
  /** How long a process has to begin its answer, in milliseconds; as long as it needs if this is left out. */
  readonly patience?: number | undefined;
}

/** Resolves when a process begins to answer. */
export function open(address: Address, { path, body, patience }: Call): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const { socketPath, headers, isGenuine } = endpointOf(address.path);
    const request = http.request(
      { socketPath, headers, path, method: body ? 'POST' : 'GET', agent: false },
      (response) => {
        if (isGenuine(response)) return resolve(response);
        response.destroy();
        reject(new HttpError(502, 'Another program answers in its place.'));
      },
    );
    const outlook = body ? ' It may yet make the change.' : '';
    const giveUp = (): unknown =>
      request.destroy(
        new HttpError(504, `It gave no answer in ${patience! / 1000} s: it is busy or stopped.${outlook}`),
      );
    const timer = patience && setTimeout(giveUp, patience);
    request.on('response', () => clearTimeout(timer));
    request.on('close', () => clearTimeout(timer));
    request.on('error', reject);
    request.end(body && JSON.stringify(body));
  });
}

/** The body of an answer. Throws the reason for a refusal. */
export async function bodyOf<T>(response: IncomingMessage): Promise<T> {
  if (response.statusCode === 204) return void response.resume() as T;
  const body = (await json(response)) as { error?: string };
  if (body.error !== undefined) throw new HttpError(response.statusCode!, body.error);
  return body as T;
}
