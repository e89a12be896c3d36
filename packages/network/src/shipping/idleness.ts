/** Requests of Node's that a stalled collector can leave open. Unlike a socket, they cannot be unreferenced. */
const REQUESTS = /(?:Write|Connect|Shutdown)Wrap$/;

/** stdout and stderr are listed, though they keep nothing alive. */
const STDIO = /^(?:Pipe|TTY)Wrap$/;

/** Whether a stalled write seems to be all that keeps the process from ending. */
export function isOtherwiseIdle(): boolean {
  const resources = process.getActiveResourcesInfo().filter((kind) => !REQUESTS.test(kind));
  return resources.length <= 2 && resources.every((kind) => STDIO.test(kind));
}
