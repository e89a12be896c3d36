// Where a process listens. A Unix socket is a file that only its user can open. Node cannot say who may open a named
// pipe, so on Windows the file holds two secrets instead: one that the command must send, and one that the process answers
// with. Without the second, another user could take the name of a dead process's pipe, and pose as that.
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { fs, isWindows, path } from '@millrace/core/internal';
import { bearerOf, tokenTest } from '../http/access.js';

/** The longest path of a socket. macOS allows less than Linux, and Node would cut a longer one short. */
const MAX_PATH = process.platform === 'linux' ? 107 : 103;
const PROOF = 'x-millrace-proof';

interface Pipe {
  readonly name: string;
  readonly token: string;
  readonly proof: string;
}

/** What a client needs. */
export interface Endpoint {
  readonly socketPath: string;
  readonly headers: Record<string, string>;
  isGenuine(response: IncomingMessage): boolean;
}

type Gate = (request: IncomingMessage, response: ServerResponse) => boolean;

/** Has `server` listen behind `file`, which appears only when it is ready. Gives the test of who may come in. */
export function listenBehind(server: Server, file: string): Gate {
  const folder = path.dirname(file);
  if (!isWindows && Buffer.byteLength(file) > MAX_PATH)
    throw new Error(`${folder} is too long a path for a socket. Set MILLRACE_CONTROL_DIR to a shorter one.`);
  // It is made out of sight, so that nobody finds it before it has its mode, or takes it for stale before it listens.
  const hidden = fs.mkdtempSync(`${folder}/.`);
  const draft = path.join(hidden, 's');
  try {
    const pipe = isWindows ? newPipe() : undefined;
    // Without `exclusive`, a cluster's primary would do the listening.
    server.listen({ path: pipe?.name ?? draft, exclusive: true }).unref();
    if (pipe) fs.writeFileSync(draft, JSON.stringify(pipe));
    fs.chmodSync(draft, 0o600);
    fs.renameSync(draft, file);
    return pipe ? gateOf(pipe) : () => true;
  } catch (error) {
    server.close();
    throw error;
  } finally {
    fs.rmSync(hidden, { recursive: true, force: true });
  }
}

/** Throws if the file is gone. */
export function endpointOf(file: string): Endpoint {
  if (!isWindows) return { socketPath: file, headers: {}, isGenuine: () => true };
  const { name, token, proof } = JSON.parse(fs.readFileSync(file, 'utf8')) as Pipe;
  return {
    socketPath: name,
    headers: { authorization: `Bearer ${token}` },
    isGenuine: ({ headers }) => headers[PROOF] === proof,
  };
}

function newPipe(): Pipe {
  const secret = (): string => process.getBuiltinModule('node:crypto').randomBytes(16).toString('hex');
  return { name: `\\\\.\\pipe\\millrace-control-${process.pid}-${secret()}`, token: secret(), proof: secret() };
}

function gateOf({ token, proof }: Pipe): Gate {
  const isToken = tokenTest(token);
  return (request, response) => isToken(bearerOf(request)) && Boolean(response.setHeader(PROOF, proof));
}
