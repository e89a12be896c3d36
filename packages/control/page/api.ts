import type { FollowedLine } from '../src/protocol/documents.js';
import { byId } from './dom.js';

/** How long the server has to answer, in milliseconds. */
const TIME_LIMIT = 4000;

const base = location.pathname.replace(/\/?$/, '/');
const KEY = `millrace ${base}`;
const login = byId<HTMLDialogElement>('login');

// The token leaves the address bar, where a screenshot or the history would keep it.
const given = /[?#]token=([^&#]+)/.exec(location.search + location.hash)?.[1];
if (given) {
  sessionStorage.setItem(KEY, decodeURIComponent(given));
  history.replaceState(null, '', location.pathname);
}

login.addEventListener('submit', (event) => {
  event.preventDefault();
  const field = byId<HTMLInputElement>('token');
  sessionStorage.setItem(KEY, field.value.trim().replace(/[^ -~]/g, '?'));
  field.value = '';
  login.close();
});

/** A request that came to nothing. The server was `away`, or took too long and so is `silent`, or wants a `sign-in`, or has `refused`. */
export class Failure extends Error {
  constructor(
    readonly kind: 'away' | 'silent' | 'sign-in' | 'refused',
    message: string = kind === 'sign-in'
      ? 'You are not signed in. Sign in to the application again, and this page goes on.'
      : 'The server is not answering.',
  ) {
    super(message);
  }
}

interface Refusal {
  readonly error?: string;
  readonly needs?: { readonly token: boolean; readonly signIn: boolean };
  readonly rolled?: readonly { readonly error?: string }[];
}

/** The token that was last let in. If that is refused, it is the sign-in that has ended. */
let goodToken: string | null | undefined;

function askForToken(wasGiven: boolean, needsSignIn: boolean): void {
  if (login.open) return;
  const hint = wasGiven ? 'That token was refused.' : 'It is kept for this tab alone.';
  byId('login-hint').textContent = needsSignIn ? `${hint} You must also sign in to the application.` : hint;
  login.showModal();
}

async function failureOf(response: Response, token: string | null): Promise<Failure> {
  const { error, needs, rolled } = (await response.json().catch(() => ({}))) as Refusal;
  // A proxy or a framework in front of us may send the browser to its own page for signing in.
  if (response.type === 'opaqueredirect' || (response.status === 401 && error === undefined))
    return new Failure('sign-in');
  if (response.status === 401) {
    if (needs?.signIn && (!needs.token || token === goodToken)) return new Failure('sign-in');
    if (token === sessionStorage.getItem(KEY)) askForToken(token !== null, needs?.signIn === true);
    return new Failure('sign-in', 'This page needs a token.');
  }
  const reason = error ?? rolled?.find((each) => each.error)?.error;
  if (reason === undefined && response.status > 501) return new Failure(response.status === 504 ? 'silent' : 'away');
  return new Failure('refused', reason ?? `The server answered ${response.status}.`);
}

interface Call {
  readonly query: Readonly<Record<string, string>>;
  readonly body?: object;
  /** The milliseconds that it may take beyond the usual. */
  readonly more?: number;
  readonly signal?: AbortSignal;
}

/** Gives what `read` makes of the answer. Whatever goes wrong is a `Failure`. */
async function request<T>(
  path: string,
  { query, body, more = 0, signal }: Call,
  read: (response: Response) => T | Promise<T>,
): Promise<T> {
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  const token = sessionStorage.getItem(KEY);
  const limit = AbortSignal.timeout(TIME_LIMIT + more);
  try {
    const response = await fetch(`${location.origin}${base}${path}?${search}`, {
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      redirect: 'manual',
      cache: 'no-store',
      signal: signal ? AbortSignal.any([signal, limit]) : limit,
    });
    if (!response.ok) throw await failureOf(response, token);
    goodToken = token;
    return await read(response);
  } catch (error) {
    throw error instanceof Failure ? error : new Failure(limit.aborted ? 'silent' : 'away');
  }
}

export function get<T>(path: string, pid: string): Promise<T> {
  return request(path, { query: { pid } }, (response) => response.json() as Promise<T>);
}

/** Gives the pids in which the level was set. */
export function setLevel(name: string, pid: string, body: object): Promise<string[]> {
  return request(
    'loggers',
    { query: { name, pid }, body },
    ({ headers }) => headers.get('x-millrace-pids')?.split(',') ?? [],
  );
}

export function rollover<T>(pid: string): Promise<T> {
  return request(
    'rollover',
    { query: { pid }, body: {}, more: 3_600_000 },
    (response) => response.json() as Promise<T>,
  );
}

/** Hands over the lines of a tail in batches, the first one empty, for `wait` milliseconds. */
export function readTail(
  query: Record<string, string>,
  wait: number,
  signal: AbortSignal,
  take: (lines: FollowedLine[], size: number) => void,
): Promise<void> {
  return request('tail', { query: { ...query, wait: String(wait) }, more: wait, signal }, async ({ body }) => {
    const reader = body!.pipeThrough(new TextDecoderStream()).getReader();
    take([], 0);
    for (let rest = '', chunk; !(chunk = await reader.read()).done && !signal.aborted;) {
      const lines = (rest + chunk.value).split('\n');
      rest = lines.pop()!;
      take(
        lines.map((line) => JSON.parse(line) as FollowedLine),
        lines.reduce((size, { length }) => size + length, 0),
      );
    }
  });
}
