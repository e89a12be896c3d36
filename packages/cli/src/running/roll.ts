import type { Fleet } from '@millrace/control/internal';
import { oneLine } from '@millrace/core/spi';
import type { Outcome } from '../outcome.js';
import { shortPath } from '../problems.js';
import { outcomeOf } from './text.js';

/** `millrace roll`. */
export async function roll(fleet: Fleet, names: readonly string[]): Promise<Outcome> {
  const answers = await fleet.rollover(names.length > 0 ? names : undefined);
  const all = answers.flatMap(({ value }) => value ?? []);
  const text = all
    .flatMap(({ file, error, isEmpty }) =>
      error ? [] : `${isEmpty ? 'Nothing to roll in' : 'Rolled'} ${oneLine(shortPath(file))}\n`,
    )
    .join('');
  const outcome = outcomeOf(answers, text, (rolled) => ({ rolled }));
  const complaints = [
    ...outcome.complaints!,
    ...all.flatMap(({ file, error }) => (error ? `Cannot roll ${shortPath(file)}: ${error}` : [])),
    ...(answers.length === 0
      ? [`No process has a rolling file${names.length > 0 ? ` named ${names.join(' or ')}` : ''}.`]
      : []),
  ];
  return { ...outcome, complaints, isFailure: complaints.length > 0 };
}
