// Whether another writer of a file or a spool still lives. A process id alone cannot tell, since it is given out again:
// soon on Windows, and at each start in a container. So each system is asked for something better. Where there is
// nothing, a writer lives for as long as it keeps touching its files.
import { clock, hostName, isWindows, random } from '#host';
import { fs } from '../host/built-ins.js';
import { errorCode } from '../host/descriptor.js';
import { statIfAny } from '../host/stats.js';

/** How long a writer that cannot be seen from here may go without touching its files. */
const HEARTBEAT_TIMEOUT = 60_000;
/** The space of a writer that has no /proc. */
const ANY = 'any';

let own: string | undefined;

/**
 * Names this thread as `space_task_birth_nonce`. With /proc, the task is the kernel's thread id, the birth is its start
 * time, and the space tells the boot and the PID namespace. Without, the task is the process id and the host's name stands
 * for the birth. On Windows, `_pipe` is added.
 */
export function ownId(): string {
  if (own === undefined) {
    const nonce = random().toString(36).slice(2, 8);
    try {
      const boot = fs.readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').slice(0, 8);
      const namespace = fs.readlinkSync('/proc/self/ns/pid').replace(/\D/g, '');
      const { task, birth } = taskFacts('/proc/thread-self/stat');
      own = `${boot}-${namespace}_${task}_${birth}_${nonce}`;
    } catch {
      own = `${ANY}_${process.pid}_${shortHost()}_${nonce}`;
      if (isWindows && holdPipe(`${own}_pipe`)) own += '_pipe';
    }
  }
  return own;
}

/** Whether a writer, paused or not, still exists. `file` is one of its own, whose age decides if nothing else can. */
export function isAlive(writer: string, file: string): boolean {
  if (writer === ownId()) return true;
  return seenAlive(writer) ?? clock() - Number(statIfAny(file)?.mtimeMs ?? 0) < HEARTBEAT_TIMEOUT;
}

/** Undefined if it cannot be seen from here. */
function seenAlive(writer: string): boolean | undefined {
  const [space, task, birth, , pipe] = writer.split('_');
  const [ownSpace, , ownBirth] = ownId().split('_');
  // Earlier releases wrote 0 for the host.
  if (space !== ownSpace || (space === ANY && birth !== ownBirth && birth !== '0')) return undefined;
  try {
    if (pipe && isWindows) return hasPipe(writer);
    if (space !== ANY) {
      const facts = taskFacts(`/proc/${task}/stat`);
      return facts.birth === birth && facts.state !== 'Z';
    }
  } catch {
    // It is gone, or hidden from this user.
  }
  return answersSignal(Number(task)) ? undefined : false;
}

function shortHost(): string {
  try {
    return (
      hostName()
        .replace(/[^a-z\d]/gi, '')
        .slice(-12) || '0'
    );
  } catch {
    return '0';
  }
}

const pipeOf = (writer: string): string => `\\\\.\\pipe\\millrace-writer-${writer}`;

/** Makes a named pipe, which Windows takes away with this thread however that ends. Nothing is ever sent through it. */
function holdPipe(writer: string): boolean {
  try {
    const server = process.getBuiltinModule('node:net').createServer((socket) => socket.destroy());
    return server
      .on('error', () => {})
      .listen({ path: pipeOf(writer), exclusive: true })
      .unref().listening;
  } catch {
    return false;
  }
}

function hasPipe(writer: string): boolean {
  try {
    fs.closeSync(fs.openSync(pipeOf(writer), 'r'));
    return true;
  } catch (error) {
    // A writer that is paused has stopped taking connections.
    if (errorCode(error) === 'EBUSY' || errorCode(error) === 'ENOENT') return errorCode(error) === 'EBUSY';
    throw error;
  }
}

function taskFacts(file: string): { task: string; state: string | undefined; birth: string | undefined } {
  const text = fs.readFileSync(file, 'latin1');
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  return { task: text.slice(0, text.indexOf(' ')), state: fields[0], birth: fields[19] };
}

function answersSignal(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
