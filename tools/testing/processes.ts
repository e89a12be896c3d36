import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { eventually, type Scratch } from './files.js';

export interface Finished {
  readonly code: number | null;
  readonly signal: string | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Child {
  readonly process: ChildProcessWithoutNullStreams;
  readonly finished: Promise<Finished>;
  /** Resolves once stdout has held this text. */
  says(text: string): Promise<void>;
}

interface Options {
  readonly env?: Record<string, string>;
  readonly args?: readonly string[];
  readonly flags?: readonly string[];
}

let scripts = 0;

/**
 * Starts Node in `folder` on a file, or on code. Code has the exports of the built `millrace` in scope, and `fs`.
 */
export function start(folder: Scratch, script: string, { env, args = [], flags = [] }: Options = {}): Child {
  const { SECOND_COPY, SECOND_COPY_LOADS } = process.env;
  const copy = (order: string): string => (order === SECOND_COPY_LOADS ? `import '${SECOND_COPY}';` : '');
  const imports = `${copy('before')}import * as millrace from 'millrace';${copy('after')}`;
  const prelude = `${imports} import fs from 'node:fs'; Object.assign(globalThis, millrace);`;
  const file = /^\S+\.[cm]?js$/.test(script) ? script : folder.write(`../script-${++scripts}.mjs`, prelude + script);
  const child = spawn(process.execPath, [...flags, file, ...args], {
    cwd: folder.dir,
    env: { PATH: process.env.PATH, TZ: 'UTC', ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const finished = new Promise<Finished>((resolve) =>
    child.on('close', (code, signal) => resolve({ code, signal, ...output })),
  );
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await finished;
  });
  const says = (text: string): Promise<void> =>
    eventually(() => {
      if (!output.stdout.includes(text))
        throw new Error(`The child has not said "${text}". Its stderr: ${output.stderr}`);
    });
  return { process: child, finished, says };
}

/** As `start`, and waits for the end. */
export function run(folder: Scratch, script: string, options?: Options): Promise<Finished> {
  return start(folder, script, options).finished;
}
