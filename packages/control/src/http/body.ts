import type { IncomingMessage } from 'node:http';
import type { LevelChange } from '../protocol/documents.js';
import { HttpError } from '../protocol/subject.js';

const MAX_BYTES = 16 * 1024;

type Body = Readonly<Record<string, unknown>>;

const tooLarge = (): HttpError => new HttpError(413, `A body may have ${MAX_BYTES} bytes at most.`);

export async function readLevelChange(request: IncomingMessage): Promise<LevelChange> {
  const body = await readBody(request, ['configuredLevel', 'duration', 'reset']);
  if (typeof (body.configuredLevel ?? '') !== 'string') throw new HttpError(400, 'configuredLevel is a name, or null.');
  if (body.reset !== undefined && (body.reset !== true || Object.keys(body).length > 1))
    throw new HttpError(400, 'To reset a level, send {"reset":true} alone.');
  return body;
}

export async function readAppenderNames(request: IncomingMessage): Promise<string[] | undefined> {
  const { appenders } = await readBody(request, ['appenders']);
  if (appenders === undefined || (Array.isArray(appenders) && appenders.every((name) => typeof name === 'string')))
    return appenders;
  throw new HttpError(400, 'appenders is a list of names.');
}

/** A member that is misspelt must not pass for one that was left out. */
async function readBody(request: IncomingMessage, members: readonly string[]): Promise<Body> {
  if (Number(request.headers['content-length']) > MAX_BYTES) throw tooLarge();
  // A framework may have read it already.
  const given = request.readableEnded
    ? ((request as { body?: unknown }).body ?? parsedElsewhere(request))
    : await bytesOf(request);
  const body = typeof given === 'string' || Buffer.isBuffer(given) ? parse(String(given)) : given;
  if (typeof body !== 'object' || body === null || Array.isArray(body))
    throw new HttpError(400, 'The body must be a JSON object.');
  if (Object.keys(body).some((key) => !members.includes(key)))
    throw new HttpError(400, `The body may have only ${members.join(', ')}.`);
  return body as Body;
}

function parsedElsewhere({ headers }: IncomingMessage): string {
  if (!Number(headers['content-length']) && !headers['transfer-encoding']) return '';
  throw new HttpError(
    500,
    'The body was read before the handler got it. Mount the handler earlier, or set request.body.',
  );
}

function parse(text: string): unknown {
  try {
    return text.trim() ? JSON.parse(text) : {};
  } catch {
    throw new HttpError(400, 'The body is not JSON.');
  }
}

function bytesOf(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer | string) => {
      if ((size += chunk.length) > MAX_BYTES) reject(tooLarge());
      else chunks.push(Buffer.from(chunk));
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', reject);
  });
}
