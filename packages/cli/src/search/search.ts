import { ConfigurationError } from '@millrace/core';
import { path } from '@millrace/core/internal';
import type { Outcome } from '../outcome.js';
import { shortPath } from '../problems.js';
import { criteriaOf, type CriteriaFlags } from './criteria.js';
import { FileSet } from './files/file-set.js';
import type { LogFile } from './files/list.js';
import { merge } from './merge.js';
import { Output } from './output.js';
import type { Reading } from './reading/reader.js';
import { listerOf, refuseExpandedGlob, type SourceFlags } from './sources.js';

type SearchFlags = CriteriaFlags & SourceFlags & { readonly json?: boolean | undefined };

/** `millrace search`. It fails if a file could not be read, and not for finding nothing. */
export async function search(words: string[], flags: SearchFlags): Promise<Outcome> {
  refuseExpandedGlob(words, flags);
  // A bad command line is told first, but for the level, which may be one of the configuration's.
  criteriaOf(words, { ...flags, level: undefined });
  const output = new Output(flags.json === true);
  const said = new Set<string>();
  const note = (text: string): void => {
    if (!said.has(text)) output.note(text);
    said.add(text);
  };
  let isFailure = false;
  const complain = (text: string): void => {
    isFailure = true;
    note(text);
  };

  let list: () => LogFile[];
  try {
    list = listerOf(flags, note, complain);
  } catch (error) {
    criteriaOf(words, flags);
    // With --json, stdout has events and nothing else.
    if (error instanceof ConfigurationError && !flags.json)
      return { text: '', problems: error.problems, isFailure: true };
    return { text: '', complaints: [(error as Error).message], isFailure: true };
  }
  const criteria = criteriaOf(words, flags);
  const files = new FileSet(list, ({ from, to }) => from <= criteria.until && to >= criteria.since);
  try {
    const reading: Reading = {
      ...criteria,
      files,
      advance: progressOf(files.files, output),
      fail: (file, reason) => complain(`Cannot read all of ${shortPath(file.path)}: ${reason}.`),
      vanished: (file) => note(`${shortPath(file.path)} was deleted before it could be searched.`),
    };
    for await (const entries of merge(reading, criteria.until)) if (!(await output.write(entries))) break;
  } finally {
    output.clearProgress();
    files.close();
  }
  return { text: '', isFailure };
}

function progressOf(files: readonly LogFile[], output: Output): Reading['advance'] {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const positions = new Map<LogFile, number>();
  let done = 0;
  return (file, position) => {
    done += position - (positions.get(file) ?? 0);
    positions.set(file, position);
    output.showProgress(Math.min(done / (total || 1), 1), path.basename(file.path));
  };
}
