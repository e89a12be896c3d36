import type { Layout } from '../event/contract.js';
import { sharedState } from '../copies/shared.js';

const users = sharedState('margins', () => new WeakMap());

/** What an appender writes as it joins a stream, and as it leaves. */
export interface HeaderFooter {
  readonly header: string | undefined;
  /** To be called once. Returns the footer. */
  leave(): string | undefined;
}

/** As with a file, a stream gets the header of its first appender and the footer of its last. So a reload adds neither. */
export function joinHeaderFooter(stream: object, layout: Layout): HeaderFooter {
  if (!users.has(stream)) users.set(stream, { headers: 0, footers: 0 });
  const counts = users.get(stream)!;
  const { header } = layout;
  const hasFooter = Boolean(layout.footer);
  if (hasFooter) counts.footers++;
  return {
    header: header && counts.headers++ === 0 ? header : undefined,
    leave(): string | undefined {
      if (header) counts.headers--;
      if (hasFooter) counts.footers--;
      return counts.footers === 0 ? layout.footer : undefined;
    },
  };
}
