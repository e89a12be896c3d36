import { serveUi, type Fleet } from '@millrace/control/internal';
import { UsageError, type Outcome } from '../outcome.js';

/** `millrace ui`. Its server goes on after this has answered. */
export async function ui(fleet: Fleet, port: string = '0'): Promise<Outcome> {
  if (!/^\d+$/.test(port) || Number(port) > 65_535) throw new UsageError(`"${port}" is not a port.`);
  // A folder that is not safe is refused now, and not in the page.
  fleet.addresses();
  const url = await serveUi(fleet, Number(port));
  return { text: `Open ${url}\nPress Ctrl+C to stop.\n`, json: { url }, isFailure: false };
}
