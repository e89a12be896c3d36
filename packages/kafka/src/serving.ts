/** Whether this thread waits for others to call it, and so would stay alive without any client of ours. */
export function isServing(): boolean {
  // A cluster's worker has no server of its own: its connections come over the channel to its parent.
  if (process.connected && process.listenerCount('message') + process.listenerCount('disconnect') > 0) return true;
  if (process.getBuiltinModule('node:worker_threads').parentPort?.listenerCount('message')) return true;
  if (process.getActiveResourcesInfo().includes('TCPServerWrap')) return true;
  // That list does not tell a server on a Unix socket from any other pipe.
  const { Server } = process.getBuiltinModule('node:net');
  const handles = (process as { _getActiveHandles?(): unknown[] })._getActiveHandles?.() ?? [];
  return handles.some((handle) => handle instanceof Server);
}
