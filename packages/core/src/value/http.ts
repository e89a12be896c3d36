import { isObject } from './fields.js';
import { grouped, maskedHeaders, maskedUrl, pairsOf } from './headers.js';
import { namedAfter } from './named.js';

/** An object of a library that is not imported. Any member may be missing. */
type Foreign = Readonly<Record<string, unknown>>;

interface Kind {
  /** The members that an object has if it is of this kind. */
  readonly marks: readonly string[];
  readonly summarise: (object: Foreign) => Foreign | undefined;
}

const part = (value: unknown): Foreign => Object(value) as Foreign;
const kind = (marks: string, summarise: Kind['summarise']): Kind => ({ marks: marks.split(' '), summarise });

/** They are known by their members, which also works for another copy of a library, and loads none. The first that fits counts. */
const KINDS: readonly Kind[] = [
  kind('rawHeaders httpVersion', incoming),
  kind('getHeaders setHeader', outgoing),
  kind('bodyUsed headers url', ({ method, url, status, headers }) => message({ method, url }, status, headers)),
  kind('remoteAddress localPort destroy', ({ localAddress, localPort, remoteAddress, remotePort }) => ({
    localAddress,
    localPort,
    remoteAddress,
    remotePort,
  })),
  // The requests of axios (by follow-redirects), got and superagent
  kind('pipe _currentRequest', ({ _currentRequest: request }) => summarised(request)),
  kind('pipe options requestUrl', ({ options, response }) => ({
    ...summarised(options),
    status: part(response).statusCode,
  })),
  kind('pipe method url header _header', ({ method, url, _header: headers }) =>
    message({ method, url }, undefined, headers),
  ),
  // Any other stream holds a body, and often the options of a request. So does an http.Agent.
  kind('pipe _readableState', ({ path }) => ({ path })),
  kind('pipe _writableState', ({ path }) => ({ path })),
  kind('freeSockets addRequest', () => ({})),
  // axios
  kind('headers transformRequest xsrfCookieName', (config) => message(axiosLine(config), undefined, config.headers)),
  kind('headers config status statusText data', ({ config, status, headers }) =>
    message(axiosLine(part(config)), status, headers),
  ),
  // got
  kind('headers throwHttpErrors followRedirect', ({ method, url, headers }) =>
    message({ method, url }, undefined, headers),
  ),
  // undici
  kind('headers statusCode trailers opaque', ({ statusCode, headers }) => message({}, statusCode, headers)),
  // superagent
  kind('headers statusType res', ({ res }) => summarised(res)),
  kind('headers raw', (wrapper) => wrapped(wrapper, wrapper.raw)),
  kind('headers req res', (wrapper) => wrapped(wrapper, 'method' in wrapper ? wrapper.req : wrapper.res)),
];

/** An object that has none of these has no summary. */
const TELLING: readonly string[] = ['headers', 'pipe', 'freeSockets'];

/** Whether `TELLING` has this key. It is asked of every key, and to compare is faster than to search. */
export function isTelling(key: string): boolean {
  return key === 'headers' || key === 'pipe' || key === 'freeSockets';
}

/** What a request, a response, a socket or another stream shows in its place. Undefined for any other object. */
export function summaryOf(object: object): object | undefined {
  // Unlike `in`, this stays fast when V8 has met thousands of shapes.
  const summary = TELLING.some((key) => Reflect.has(object, key)) ? summarised(object) : undefined;
  if (!summary) return undefined;
  const present = Object.entries(summary).filter(([, value]) => value !== undefined && value !== null && value !== '');
  return namedAfter(object, Object.fromEntries(present));
}

function summarised(object: unknown): Foreign | undefined {
  if (!isObject(object)) return undefined;
  // The last mark is the rarest, and most objects that get here are of no kind.
  for (const { marks, summarise } of KINDS)
    if (marks[marks.length - 1]! in object && marks.every((mark) => mark in object))
      return summarise(object as Foreign);
  return undefined;
}

function message({ method, url }: Foreign, status: unknown, headers: unknown): Foreign {
  const address = url ? maskedUrl(String(url)) : undefined;
  return { method, url: address, status, headers: maskedHeaders(headers) };
}

/** A request that a server has received, or a response that a client has. */
function incoming(object: Foreign): Foreign {
  // Node joins the values of a repeated header, or keeps the first alone.
  const raw = grouped(pairsOf(object.rawHeaders).map(([name, value]) => [name.toLowerCase(), value]));
  const headers = pairsOf(object.headers).map(([name, value]) => [name, Array.isArray(raw[name]) ? raw[name] : value]);
  return message(requestLine(object.method ? object : part(object.req)), object.statusCode, headers);
}

/** A request that a client sends, or a response that a server does. */
function outgoing(object: Foreign): Foreign {
  const set = pairsOf((object.getHeaders as () => unknown)());
  // Headers that were given to writeHead alone are only in the text that was sent.
  const sent = [...String(object._header ?? '').matchAll(/\n([^:\r]+): ([^\r]*)/g)];
  const headers = set.length > 0 ? set : sent.map(([, name, value]) => [name!.toLowerCase(), value]);
  if (object.method) return message(requestLine(object), part(object.res).statusCode, headers);
  return message(requestLine(part(object.req)), object.statusCode, headers);
}

function requestLine(request: Foreign): Foreign {
  const { method, getHeader } = request;
  // Express changes `url` inside a router.
  if (typeof getHeader !== 'function') return { method, url: request.originalUrl ?? request.url };
  const path = String(request.path);
  const origin = `${String(request.protocol)}//${String(getHeader.call(request, 'host') ?? request.host)}`;
  return { method, url: path.startsWith('/') ? origin + path : path };
}

function axiosLine({ method, baseURL, url = '', params }: Foreign): Foreign {
  const path = String(url);
  const isRelative = typeof baseURL === 'string' && !/^(?:[a-z][\w+.-]*:)?\/\//i.test(path);
  const address = isRelative ? `${baseURL.replace(/\/$/, '')}/${path.replace(/^\//, '')}` : path;
  const query = new URLSearchParams();
  for (const [name, values] of pairsOf(params))
    for (const value of [values].flat()) if (value !== undefined && !isObject(value)) query.append(name, String(value));
  return {
    method: typeof method === 'string' ? method.toUpperCase() : undefined,
    url: query.size === 0 ? address : `${address}${address.includes('?') ? '&' : '?'}${query}`,
  };
}

/** A framework's request or reply, which inherits `headers`. An object with its own is the application's. */
function wrapped(wrapper: Foreign, inner: unknown): Foreign | undefined {
  const summary = Object.hasOwn(wrapper, 'headers') || inner === wrapper ? undefined : summarised(inner);
  // Fastify's reply keeps its headers to itself until it is sent.
  const { getHeaders } = wrapper;
  return summary && typeof getHeaders === 'function'
    ? { ...summary, headers: maskedHeaders(getHeaders.call(wrapper)) }
    : summary;
}
