import { namesIn, path } from '@millrace/core/internal';
import { status } from '@millrace/core/spi';
import { isAbandoned, isOfRoute, writerFoldersIn } from './folder.js';

/**
 * Warns of events beside `folder` that nobody is sending, as after a change of address. They are not sent here
 * unasked, since they may be another tenant's or another program's. A route's only wait until it is next used.
 */
export function warnOfStrays(folder: string): void {
  if (isOfRoute(folder)) return;
  const directory = path.dirname(folder);
  const others = namesIn(directory).map((name) => path.join(directory, name));
  for (const other of others.filter((each) => each !== folder && /-[\da-f]{12}$/.test(each))) {
    const writerFolders = writerFoldersIn(other);
    if (writerFolders.length === 0 || !writerFolders.every(isAbandoned)) continue;
    status.warn(
      `Events wait in ${other} for an appender of another name or address. If they are meant for this one, move what is there into ${folder}.`,
      `strays ${other}`,
    );
  }
}
