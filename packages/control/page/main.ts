import type { LevelChange, LoggerList, ProcessStatus } from '../src/protocol/documents.js';
import { get, post, readTail } from './api.js';
import { clearChart, countEvents, drawChart } from './chart.js';
import { byId, setOptions, setText } from './dom.js';
import { showHealth } from './health.js';
import { learnLevels } from './levels.js';
import { showLoggers, tickCountdowns } from './loggers.js';
import { addEvents, clearTail, showPids } from './tail.js';

/** `millrace ui` speaks for several processes, and a mounted handler for its own. */
type Status = ProcessStatus | { processes: ProcessStatus[]; failures: { pid: number; message: string }[] };

const chosen = byId<HTMLSelectElement>('process');
const tailLevel = byId<HTMLSelectElement>('tail-level');
const messageOf = (error: unknown): string =>
  error instanceof TypeError ? 'The server cannot be reached.' : (error as Error).message;
const pause = (milliseconds: number): Promise<unknown> => new Promise((wake) => setTimeout(wake, milliseconds));
const nameOf = (file: string | null | undefined): string => file?.split(/[\\/]/).at(-1) ?? '';

let noticeTimer: number | undefined;
let drawLoggers = (): void => {};
/** Counts changes, so that an answer from before the latest is not shown. */
let changes = 0;
let changing: Promise<unknown> = Promise.resolve();
let tailing = new AbortController();

function notify(text: string, tone: string): void {
  const notice = byId('notice');
  setText(notice, text);
  notice.className = tone;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => setText(notice, ''), 6000);
}

/** Changes go one at a time, so that the last holds. */
function act(path: string, body: object, done: string): void {
  changes++;
  changing = changing.then(() =>
    post(path, chosen.value, body).then(
      () => notify(done, 'info'),
      (error: unknown) => notify(messageOf(error), 'error'),
    ),
  );
  void refresh();
}

function changeLevel(logger: string, change: LevelChange): void {
  const state = change.reset
    ? 'is as configured'
    : change.configuredLevel
      ? `is ${change.configuredLevel}`
      : 'inherits';
  act(`loggers/${encodeURIComponent(logger)}`, change, `${logger} ${state}.`);
}

async function refresh(): Promise<void> {
  const asked = changes;
  await changing;
  try {
    const status = await get<Status>('status', '');
    const { processes: all, failures } = 'processes' in status ? status : { processes: [status], failures: [] };
    const processes = showProcesses(all);
    showHealth(processes);
    if (failures[0]) notify(`${failures[0].pid}: ${failures[0].message}`, 'error');
    const list = await get<LoggerList>('loggers', chosen.value);
    if (asked !== changes) return;
    learnLevels(list.levels);
    const levels = list.levels.filter((level) => level !== 'OFF');
    setOptions(tailLevel, [['', 'As configured'], ...levels.map((level) => [level, `${level} and above`] as const)]);
    drawLoggers = () =>
      showLoggers(
        list,
        processes.flatMap(({ overrides }) => overrides),
        changeLevel,
      );
    drawLoggers();
  } catch (error) {
    notify(messageOf(error), 'error');
  }
}

/** Returns those that are chosen. */
function showProcesses(all: readonly ProcessStatus[]): ProcessStatus[] {
  const before = chosen.value;
  const labels = new Map(all.map(({ pid, script }) => [String(pid), `${pid} ${nameOf(script)}`.trim()]));
  setOptions(chosen, [['', `All ${labels.size} processes`], ...labels]);
  if (chosen.value !== before) tailing.abort();
  chosen.hidden = labels.size < 2;
  const processes = all.filter(({ pid }) => !chosen.value || String(pid) === chosen.value);
  showPids(processes.length > 1);
  const facts = processes.flatMap(({ pid, script, configuration }) => [
    labels.size === 1 ? `pid ${pid}` : '',
    nameOf(script),
    nameOf(configuration?.file) || configuration?.name,
  ]);
  setText(byId('about'), [...new Set(facts.filter(Boolean))].join('  \u00b7  '));
  return processes;
}

function showLink(text: string, tone: string): void {
  setText(byId('link'), text);
  byId('link').className = tone;
}

async function keepTailing(): Promise<never> {
  for (;;) {
    const { signal } = (tailing = new AbortController());
    await readTail({ pid: chosen.value, level: tailLevel.value }, signal, (lines, size) => {
      showLink('Live', 'info');
      countEvents(lines);
      addEvents(lines, size);
    }).catch((error: unknown) => signal.aborted || notify(messageOf(error), 'error'));
    if (signal.aborted) continue;
    showLink('Reconnecting', 'warn');
    await pause(1000);
  }
}

async function keepRefreshing(): Promise<never> {
  for (;;) {
    if (!document.hidden) await refresh();
    await pause(1000);
  }
}

tailLevel.addEventListener('change', () => tailing.abort());
chosen.addEventListener('change', () => {
  tailing.abort();
  clearTail();
  clearChart();
  changes++;
  void refresh();
});
byId('find').addEventListener('input', () => drawLoggers());
byId('roll').addEventListener('click', () => act('rollover', {}, 'The files have been rolled.'));
setInterval(() => (drawChart(), tickCountdowns()), 250);
void keepRefreshing();
void keepTailing();
