/** Unlike a socket, a write cannot be unreferenced. */
const WRITE = /WriteWrap$/;

/** Whether an unfinished write is all that keeps the process from ending. */
export function isHeldOnlyByWrites(): boolean {
  // stdout and stderr are listed, though they keep nothing alive.
  const { Socket } = process.getBuiltinModule('node:net');
  const idle = [process.stdout, process.stderr].filter((stream) => stream instanceof Socket).length;
  const resources = process.getActiveResourcesInfo();
  const others = resources.filter((kind) => !WRITE.test(kind));
  return (
    others.length < resources.length && others.length <= idle && others.every((kind) => /^(?:Pipe|TTY)Wrap$/.test(kind))
  );
}
