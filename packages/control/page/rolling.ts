import type { ProcessStatus, Rolled } from '../src/protocol/documents.js';
import { rollover } from './api.js';
import { byId, pause, setText } from './dom.js';
import { notify } from './link.js';
import { chosenPid } from './processes.js';

/** The button stays busy for at least this many milliseconds, so that a double click makes one roll. */
const LEAST_TIME = 1000;

const button = byId<HTMLButtonElement>('roll');
let [isAsking, isRolling] = [false, false];

function draw(): void {
  button.disabled = isAsking || isRolling;
  button.ariaBusy = String(button.disabled);
  setText(button, button.disabled ? 'Rolling\u2026' : 'Roll files');
}

/** A roll that another tab or the command has asked for counts too. */
export function showRolling(processes: readonly ProcessStatus[]): void {
  const appenders = processes.flatMap((each) => each.appenders);
  button.hidden = !appenders.some(({ rolls }) => rolls);
  isRolling = appenders.some((each) => each.isRolling);
  draw();
}

async function roll(): Promise<void> {
  const least = pause(LEAST_TIME);
  isAsking = true;
  draw();
  try {
    const { rolled } = await rollover<{ rolled: Rolled[] }>(chosenPid());
    const names = [...new Set(rolled.flatMap(({ appender, isEmpty }) => (isEmpty ? [] : appender)))].join(', ');
    notify(
      names ? `The files of ${names} have been rolled.` : 'There is nothing to roll: no file has new lines.',
      'info',
    );
  } catch (error) {
    notify((error as Error).message, 'error');
  }
  await least;
  isAsking = isRolling = false;
  draw();
}

button.addEventListener('click', () => void roll());
