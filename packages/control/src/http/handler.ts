import type { IncomingMessage, ServerResponse } from 'node:http';
import { messageOf, readOptions, status } from '@millrace/core/spi';
import { thisProcess } from '../process/this-process.js';
import { bearerOf, passwordOf, tokenTest } from './access.js';
import { serve } from './routes.js';

/** The options of `controlHandler`. It needs `token` or `authorize`; given both, a request must pass both. */
export interface ControlHandlerOptions<Request extends IncomingMessage = IncomingMessage> {
  /** What a request must send as `Authorization: Bearer …`, or as the password of basic authentication. */
  readonly token?: string | undefined;
  /** Lets a request in by answering `true`, and nothing else. */
  readonly authorize?: ((request: Request) => boolean | Promise<boolean>) | undefined;
  /** The path that it is mounted at, for a server that leaves that in `request.url`. */
  readonly base?: string | undefined;
}

/** Serves the page, and the routes for levels, tails, health and rolling, from a server of your own. */
export function controlHandler<Request extends IncomingMessage = IncomingMessage>(
  options: ControlHandlerOptions<Request>,
): (request: Request, response: ServerResponse) => void {
  const { token, authorize, base } = options ?? {};
  if (token === undefined && authorize === undefined)
    throw new TypeError('controlHandler needs a token or an authorize function, or it would let anyone in.');
  readOptions('controlHandler', {}, options, ['token', 'authorize', 'base']);
  if (token !== undefined && (typeof token !== 'string' || !/^[!-~](?:[ -~]*[!-~])?$/.test(token)))
    throw new TypeError('The token of controlHandler must be printable ASCII text, with no spaces at its ends.');
  if (authorize !== undefined && typeof authorize !== 'function')
    throw new TypeError('The authorize of controlHandler must be a function.');
  if (base !== undefined && !String(base).startsWith('/'))
    throw new TypeError('The base of controlHandler must be a path that starts with "/".');

  const isToken = token === undefined ? () => true : tokenTest(token);
  const subject = thisProcess();

  async function admit(request: IncomingMessage): Promise<string | undefined> {
    try {
      const isLetIn =
        isToken(bearerOf(request) ?? passwordOf(request)) &&
        (!authorize || (await authorize(request as Request)) === true);
      return isLetIn ? (request.socket.remoteAddress ?? 'a client') : undefined;
    } catch (error) {
      return void status.error(
        `The authorize of controlHandler failed, so a request was refused: ${messageOf(error)}`,
        'authorize',
      );
    }
  }

  const needs = { token: token !== undefined, signIn: authorize !== undefined };
  const door = { base: base?.replace(/\/$/, ''), needs, admit, subject: () => subject };
  return (request, response) => void serve(door, request, response);
}
