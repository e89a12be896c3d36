import type { AppenderStatus, Fleet, ProcessStatus } from '@millrace/control/internal';
import { oneLine } from '@millrace/core/spi';
import type { Outcome } from '../outcome.js';
import { shortPath } from '../problems.js';
import { outcomeOf, span, table } from './text.js';

/** `millrace ps`. */
export async function ps(fleet: Fleet): Promise<Outcome> {
  const answers = await fleet.statuses();
  if (fleet.pids.length > 0) fleet.expect(answers);
  const rows = answers.map(({ pid, value }) => (value ? rowOf(value) : [String(pid), '', '', '', '', 'no answer']));
  const errors = answers.flatMap(({ pid, value }) =>
    (value?.appenders ?? []).flatMap(({ name, isFailing, lastError }) =>
      isFailing && lastError ? `${oneLine(`${pid} ${name}: ${lastError.message}`)}\n` : [],
    ),
  );
  const text =
    answers.length > 0
      ? [table([['PID', 'UP', 'SCRIPT', 'CONFIGURATION', 'LEVELS', 'HEALTH'], ...rows]), errors.join('')]
          .filter(Boolean)
          .join('\n')
      : `No process listens in ${fleet.folder}. Start one with MILLRACE_CONTROL=1, as this user.\n`;
  return outcomeOf(answers, text, (status) => status);
}

function rowOf({ pid, threadId, uptime, script, configuration, overrides, appenders }: ProcessStatus): string[] {
  const source = configuration?.file ? shortPath(configuration.file) : (configuration?.name ?? 'no file');
  const set = overrides
    .filter(({ logger }) => logger !== 'ROOT')
    .map(({ logger, level }) => `${logger}=${level ?? 'inherit'}`);
  return [
    threadId === 0 ? String(pid) : `${pid}/${threadId}`,
    span(uptime),
    script ? shortPath(script) : '',
    configuration ? source : 'none in use',
    [configuration?.level ?? '', ...set.slice(0, 3), ...(set.length > 3 ? ['...'] : [])].join(' '),
    appenders.flatMap(troubleOf).join('; ') || 'ok',
  ];
}

function troubleOf({ name, isFailing, waiting, dropped }: AppenderStatus): string[] {
  if (!isFailing && dropped === 0) return [];
  const parts = [isFailing && 'failing', waiting > 0 && `${waiting} waiting`, dropped > 0 && `${dropped} dropped`];
  return [`${name}: ${parts.filter(Boolean).join(', ')}`];
}
