import type { FleetStatus, LevelChange, LoggerList, ProcessStatus } from '../src/protocol/documents.js';
import { exactName } from '../src/protocol/names.js';
import { get, setLevel, type Failure } from './api.js';
import { showChanges, tickChanges } from './changes.js';
import { drawChart } from './chart.js';
import { byId, pause, setOptions } from './dom.js';
import { keepFollowing, markDepartures, startOver } from './following.js';
import { showHealth } from './health.js';
import { learnLevels } from './levels.js';
import { notify, showState } from './link.js';
import { showLoggers, tickCountdowns } from './loggers.js';
import { chosenPid, showProcesses } from './processes.js';
import { showRolling } from './rolling.js';
import { showPids } from './tail.js';

const NO_LOGGERS: LoggerList = { levels: [], loggers: {}, groups: {} };

let drawLoggers = (): void => {};
/** Counts changes, so that an answer from before the latest is not shown. */
let changes = 0;
let changing: Promise<unknown> = Promise.resolve();

/** Changes go one at a time, so that the last holds. Resolves when the page shows what came of this one. */
function changeLevel(logger: string, change: LevelChange, pid: string = chosenPid()): Promise<void> {
  const state = change.reset
    ? 'is as configured'
    : change.configuredLevel
      ? `is ${change.configuredLevel}`
      : 'inherits';
  const send = async (): Promise<boolean> => {
    try {
      const pids = await setLevel(exactName(logger), pid, change);
      notify(`${logger} ${state} in ${pids.length > 1 ? 'processes' : 'process'} ${pids.join(', ')}.`, 'info');
      return true;
    } catch (error) {
      const { kind, message } = error as Failure;
      const cause =
        kind === 'refused' && pid && message.startsWith('No process') ? `Process ${pid} has gone.` : message;
      const isUnknown = kind === 'silent' || kind === 'away';
      const outcome = isUnknown
        ? 'If it got the change, it may yet make it.'
        : /change/.test(cause)
          ? ''
          : 'Nothing has changed.';
      notify(`${cause} ${outcome}`, 'error');
      if (kind !== 'refused') showState('status', error as Failure);
      return false;
    }
  };
  changes++;
  const sent = (changing = changing.then(send));
  return sent.then((isMade) => (isMade ? refresh() : void refresh()));
}

async function refresh(): Promise<void> {
  const asked = changes;
  await changing;
  const listing = get<LoggerList>('loggers', chosenPid()).catch((error: Failure) => error);
  try {
    const status = await get<ProcessStatus | FleetStatus>('status', '');
    const processes = showProcesses(status);
    if ('departures' in status) markDepartures(status.departures);
    showPids(new Set(processes.map(({ pid }) => pid)).size > 1);
    showHealth(processes);
    showRolling(processes);
    const list = await listing;
    if (list instanceof Error && processes.length > 0 && list.kind !== 'refused') throw list;
    showState('status', undefined);
    if (asked !== changes) return;
    showChanges(processes, changeLevel);
    // The last list of a process that has gone stays, so that a pick which was under way is answered.
    if (!(list instanceof Error)) showList(list, processes);
  } catch (error) {
    showState('status', error as Failure);
  }
}

function showList(list: LoggerList, processes: readonly ProcessStatus[]): void {
  if (list.levels.length > 0) {
    learnLevels(list.levels);
    const select = byId<HTMLSelectElement>('tail-level');
    const levels = new Set([
      ...list.levels.filter((level) => level !== 'OFF'),
      ...(select.value ? [select.value] : []),
    ]);
    setOptions(select, [['', 'As configured'], ...[...levels].map((level) => [level, `${level} and above`] as const)]);
  }
  const overrides = processes.flatMap((each) => each.overrides);
  drawLoggers = () => showLoggers(list, overrides, changeLevel);
  drawLoggers();
}

async function keepRefreshing(): Promise<never> {
  for (;;) {
    if (!document.hidden) await refresh();
    await pause(1000);
  }
}

byId('process').addEventListener('change', () => {
  startOver();
  changes++;
  showList(NO_LOGGERS, []);
  void refresh();
});
byId('find').addEventListener('input', () => drawLoggers());
byId('login').addEventListener('close', () => void refresh());
document.addEventListener('visibilitychange', () => void refresh());
setInterval(() => (drawChart(), tickCountdowns(), tickChanges()), 250);
void keepRefreshing();
void keepFollowing();
