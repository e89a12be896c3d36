import type { TailLine } from '../src/protocol/documents.js';
import { byId } from './dom.js';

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

/** Resolves when the user has had the chance to give a token. */
function askForToken(wasGiven: boolean): Promise<unknown> {
  byId('login-hint').textContent = wasGiven ? 'That token was refused.' : 'It is kept for this tab alone.';
  if (!login.open) login.showModal();
  return new Promise((resolve) => login.addEventListener('close', resolve, { once: true }));
}

async function request(path: string, query: Record<string, string>, init: RequestInit): Promise<Response> {
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  for (;;) {
    const token = sessionStorage.getItem(KEY);
    const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetch(`${location.origin}${base}${path}?${search}`, { ...init, headers });
    if (response.ok) return response;
    if (response.status === 401) {
      if (token === sessionStorage.getItem(KEY)) await askForToken(token !== null);
      continue;
    }
    const body = (await response.json().catch(() => ({}))) as { error?: string; rolled?: { error?: string }[] };
    throw new Error(body.error ?? body.rolled?.find(({ error }) => error)?.error ?? `HTTP ${response.status}`);
  }
}

export async function get<T>(path: string, pid: string): Promise<T> {
  return (await request(path, { pid }, {})).json() as Promise<T>;
}

export function post(path: string, pid: string, body: object): Promise<Response> {
  return request(path, { pid }, { method: 'POST', body: JSON.stringify(body) });
}

/** Hands over the lines of a tail in batches, the first one empty, until it ends. */
export async function readTail(
  query: Record<string, string>,
  signal: AbortSignal,
  take: (lines: TailLine[], size: number) => void,
): Promise<void> {
  const response = await request('tail', query, { signal });
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  take([], 0);
  for (let rest = '', chunk; !(chunk = await reader.read()).done;) {
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop()!;
    take(
      lines.map((line) => JSON.parse(line) as TailLine),
      lines.reduce((size, { length }) => size + length, 0),
    );
  }
}
