import type { Problem } from '@millrace/core';
import { problemsOf } from '@millrace/core/spi';
import { load } from './load.js';
import { missingPackages } from './missing-packages.js';
import type { Outcome } from './outcome.js';
import { hasError, inOrder, problemJson, showProblems } from './problems.js';

/** `millrace check`. */
export function check(files: readonly string[]): Outcome {
  const results = files.map((file) => ({ file, problems: inOrder(problemsIn(file)) }));
  const isFailure = results.some(({ problems }) => hasError(problems));
  return {
    text: results.map(({ file, problems }) => `${showProblems(problems)}${file}: ${summary(problems)}\n`).join(''),
    json: {
      ok: !isFailure,
      files: results.map(({ file, problems }) => ({ file, problems: problems.map(problemJson) })),
    },
    isFailure,
  };
}

function problemsIn(file: string): readonly Problem[] {
  try {
    const configuration = load(file);
    return [...configuration.initialize(), ...missingPackages(configuration.getRootNode())];
  } catch (error) {
    return problemsOf(error);
  }
}

function summary(problems: readonly Problem[]): string {
  const counts = Object.entries({ error: 'error', warn: 'warning' }).flatMap(([severity, word]) => {
    const count = problems.filter((problem) => problem.severity === severity).length;
    return count === 0 ? [] : `${count} ${word}${count === 1 ? '' : 's'}`;
  });
  return counts.join(', ') || 'OK';
}
