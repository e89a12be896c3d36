import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { TestContext } from 'vitest';
import type { Scratch } from './files.js';

/** Skips a test that changes user, and opens its folder to every user. */
export function needsRoot({ skip }: TestContext, folder: Scratch): void {
  skip(process.getuid!() !== 0, 'It needs root.');
  fs.chmodSync(path.dirname(folder.dir), 0o755);
}

/** Mounts something at `target` for one test, or skips the test. */
export function mount({ skip, onTestFinished }: TestContext, target: string, ...args: string[]): void {
  try {
    execFileSync('mount', [...args, target], { stdio: 'pipe' });
  } catch (error) {
    skip(`It needs root, and leave to mount: ${(error as { stderr?: Buffer }).stderr}`);
  }
  onTestFinished(() => void execFileSync('umount', ['-l', target]));
}

/** Code that has a child become another user. The parser is loaded first, since that user may not read the checkout. */
export function become(user: number, ...groups: number[]): string {
  return `
    new XmlConfiguration(undefined, new ConfigurationSource('<Configuration/>')).initialize();
    process.setgroups([${groups}]), process.setgid(${user}), process.setuid(${user});`;
}

/** Points a link elsewhere in one step, as `ln -sfn` does. */
export function point(link: string, target: string): void {
  fs.symlinkSync(target, `${link}.new`);
  fs.renameSync(`${link}.new`, link);
}

/** Whether a copy of an earlier release was loaded first. That one then makes the events and their messages, and routes them. */
export const HAS_EARLIER_EVENTS: boolean =
  process.env.SECOND_COPY_LOADS === 'before' && process.env.SECOND_COPY_NAME !== 'today';
