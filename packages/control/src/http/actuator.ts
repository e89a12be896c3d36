// What the tools for Spring Boot's Actuator look for.
import type { IncomingMessage } from 'node:http';

/** The media type of Actuator's that a request accepts, if it does. */
export function actuatorTypeOf({ headers }: IncomingMessage): string | undefined {
  return /application\/vnd\.spring-boot\.actuator\.v[23]\+json/.exec(headers.accept ?? '')?.[0];
}

/** The list of routes, for a request to the base. They must be whole addresses, as the client knows this server. */
export function indexFor(request: IncomingMessage): object {
  const forwarded = (name: string): string | undefined =>
    request.headers[`x-forwarded-${name}`]?.toString().split(',')[0];
  const scheme = forwarded('proto') ?? ('encrypted' in request.socket ? 'https' : 'http');
  const host = forwarded('host') ?? request.headers.host ?? request.headers[':authority'];
  // Express takes the path at which a handler is mounted off `url`.
  const [path = ''] = ((request as { originalUrl?: string }).originalUrl ?? request.url ?? '').split('?');
  const link = (route: string, templated: boolean = false): object => ({
    href: `${scheme}://${host}${forwarded('prefix') ?? ''}${path.replace(/\/$/, '')}${route}`,
    templated,
  });
  // Actuator's own `metrics` is in another format.
  const routes = { health: link('/health'), loggers: link('/loggers'), prometheus: link('/metrics') };
  return { _links: { self: link(''), ...routes, 'loggers-name': link('/loggers/{name}', true) } };
}
