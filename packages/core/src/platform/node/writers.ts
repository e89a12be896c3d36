import { clock, random } from '#host';
import { fs } from './host/built-ins.js';
import { errorCode } from './host/descriptor.js';

/** How long a writer whose process cannot be seen from here may go without touching its files. */
const HEARTBEAT_TIMEOUT = 60_000;

let own: string | undefined;

/**
 * Names this thread as `space_task_birth_nonce`. On Linux the task is the kernel's thread id, the birth is its start
 * time, and the space tells the boot and the PID namespace. Elsewhere the task is the process id.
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
      own = `any_${process.pid}_0_${nonce}`;
    }
  }
  return own;
}

/** Whether a writer, paused or not, still exists. `file` is one of its own, whose age decides if nothing else can. */
export function isAlive(writer: string, file: string): boolean {
  if (writer === ownId()) return true;
  const [space, task, birth] = writer.split('_');
  if (space !== ownId().split('_')[0]) {
    const touched = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    return clock() - touched < HEARTBEAT_TIMEOUT;
  }
  try {
    // The start time tells a writer from a later process that was given its number.
    const facts = taskFacts(`/proc/${task}/stat`);
    return facts.birth === birth && facts.state !== 'Z';
  } catch {
    return answersSignal(Number(task));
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
