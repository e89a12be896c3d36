// The error that made a request fail. A framework turns it into a response before the request's line is logged.

/** The first error of each request. An error handler may fail in turn, but that is not the cause. */
const errors = new WeakMap<object, unknown>();

export function noteError(request: object, error: unknown): void {
  if (!errors.has(request)) errors.set(request, error);
}

/** Applications that know pino-http put the error into `response.err`. */
export function errorOf(request: object, response: object): unknown {
  return (response as { err?: unknown }).err ?? errors.get(request);
}

type Next = (error?: unknown) => unknown;
type Handle = (this: unknown, request: object, response: object, next: Next) => unknown;

interface Router {
  readonly stack?: readonly object[];
}

const watched = new WeakSet<object>();

/**
 * Express shows an error only to the middleware that comes after its source, and a request logger comes first. So the
 * method by which its router calls any handler is wrapped, once for each copy of Express, to see what that passes on.
 */
export function watchExpress(request: object): void {
  const { app } = request as { app?: { _router?: Router; router?: Router } };
  if (typeof app !== 'function' || watched.has(app)) return;
  watched.add(app);
  // Express 4 has the first, and throws if it is asked for the second.
  const layer = ((app as { _router?: Router })._router ?? (app as { router?: Router }).router)?.stack?.[0];
  const prototype = (layer && Object.getPrototypeOf(layer)) as Record<string, Handle | undefined> | undefined;
  const name = prototype?.handleRequest ? 'handleRequest' : 'handle_request';
  const handle = prototype?.[name];
  if (!handle || watched.has(prototype)) return;
  watched.add(prototype);
  prototype[name] = function (request, response, next) {
    return handle.call(this, request, response, (error) => {
      if (error && error !== 'route' && error !== 'router') noteError(request, error);
      return next(error);
    });
  };
}
