import type { FleetStatus, ProcessStatus } from '../src/protocol/documents.js';
import { byId, setOptions, setText } from './dom.js';
import { showState } from './link.js';

const chooser = byId<HTMLSelectElement>('process');
const nameOf = (file: string | null | undefined): string => file?.split(/[\\/]/).at(-1) ?? '';

let isOfSeveral = false;

/** Whether this is `millrace ui`, and not a handler in one process. */
export const isFleet = (): boolean => isOfSeveral;

/** Empty for all. It changes only when the user says so, or a change would reach processes that nobody meant. */
export const chosenPid = (): string => chooser.value;

/** Shows the processes, and returns those that are chosen and have answered. */
export function showProcesses(status: ProcessStatus | FleetStatus): ProcessStatus[] {
  isOfSeveral = 'processes' in status;
  const { processes: all, failures } = 'processes' in status ? status : { processes: [status], failures: [] };
  const labels = new Map([
    ...all.map(({ pid, script }) => [String(pid), `${pid} ${nameOf(script)}`.trim()] as const),
    ...failures.map(({ pid }) => [String(pid), `${pid} (not answering)`] as const),
  ]);
  const [pid, count] = [chosenPid(), labels.size];
  const isGone = pid !== '' && !labels.has(pid);
  if (isGone) labels.set(pid, `${pid} (gone)`);
  setOptions(chooser, [['', count === 1 ? 'The 1 process' : `All ${count} processes`], ...labels]);
  chooser.hidden = labels.size < 2 && !pid;

  const isChosen = (each: { pid: number }): boolean => !pid || String(each.pid) === pid;
  const [processes, silent] = [all.filter(isChosen), failures.filter(isChosen)];
  if (isGone) showState('process', ['Gone', 'error', `Process ${pid} has gone. Choose another to go on.`]);
  else if (count === 0)
    showState('process', ['No process', 'warn', 'No process listens. Start one with MILLRACE_CONTROL=1.']);
  else if (silent.length === 0 && processes.every(({ configuration }) => !configuration))
    showState('process', ['Not logging', 'warn', 'Logging has not begun, or has been shut down.']);
  else if (silent.length === 0) showState('process', undefined);
  else {
    const sentence = `Process ${silent.map((each) => each.pid).join(', ')} is not answering, so its lines are late and its levels not shown.`;
    showState(
      'process',
      processes.length > 0 ? ['Partly live', 'warn', sentence] : ['Not answering', 'error', sentence],
    );
  }
  const facts = processes.flatMap(({ pid, script, configuration }) => [
    chooser.hidden ? `pid ${pid}` : '',
    nameOf(script),
    nameOf(configuration?.file) || configuration?.name,
  ]);
  setText(byId('about'), [...new Set(facts.filter(Boolean))].join('  \u00b7  '));
  return processes;
}
