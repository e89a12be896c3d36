import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import zlib from 'node:zlib';
import { LogManager } from '@millrace/core';
import { onTestFinished } from 'vitest';

const ROOT = path.resolve(import.meta.dirname, '../..');

/** A folder that lasts for one test. Scripts in it can import the built packages. */
export interface Scratch {
  readonly dir: string;
  path(name: string): string;
  write(name: string, content: string | Uint8Array): string;
  read(name: string): string;
}

export function scratch(files: Record<string, string> = {}): Scratch {
  const top = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-')));
  const dir = path.join(top, 'work');
  fs.mkdirSync(dir);
  fs.mkdirSync(path.join(top, 'node_modules'));
  fs.symlinkSync(ROOT, path.join(top, 'node_modules/millrace'));
  fs.symlinkSync(path.join(ROOT, 'node_modules/@millrace'), path.join(top, 'node_modules/@millrace'));
  onTestFinished(async () => {
    await LogManager.shutdown();
    fs.rmSync(top, { recursive: true, force: true, maxRetries: 3 });
  });
  const folder: Scratch = {
    dir,
    path: (name) => path.join(dir, name),
    read: (name) => readLog(path.join(dir, name)),
    write(name, content) {
      const file = path.join(dir, name);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, content);
      return file;
    },
  };
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  return folder;
}

/** The text of a file, unpacked if it is an archive. Throws if the archive is damaged. */
export function readLog(file: string): string {
  const bytes = fs.readFileSync(file);
  if (file.endsWith('.gz')) return zlib.gunzipSync(bytes).toString();
  if (file.endsWith('.br')) return zlib.brotliDecompressSync(bytes).toString();
  if (file.endsWith('.zst')) return (zlib as unknown as Zstd).zstdDecompressSync(bytes).toString();
  if (!file.endsWith('.zip')) return bytes.toString();
  return zlib.inflateRawSync(bytes.subarray(30 + bytes.readUInt16LE(26) + bytes.readUInt16LE(28))).toString();
}

interface Zstd {
  zstdDecompressSync(bytes: Buffer): Buffer;
}

/** Every file below a folder but for dotfiles, with its text, in natural order. */
export function tree(dir: string): Record<string, string> {
  const names = fs
    .readdirSync(dir, { recursive: true, encoding: 'utf8' })
    .filter((name) => !/(^|\/)\./.test(name) && fs.statSync(path.join(dir, name)).isFile())
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return Object.fromEntries(names.map((name) => [name, readLog(path.join(dir, name))]));
}

export function lines(text: string): string[] {
  return text.split('\n').slice(0, -1);
}

/** `prefix0` to `prefix<count - 1>`. */
export function numbered(count: number, prefix: string = ''): string[] {
  return Array.from({ length: count }, (_, index) => prefix + String(index));
}

const { setTimeout: realTimeout } = globalThis;

/** Runs `check` until it stops throwing, in real time even under fake timers. */
export async function eventually(check: () => unknown, attempts: number = 1500): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return void (await check());
    } catch (error) {
      if (attempt === attempts) throw error;
      await new Promise((resolve) => realTimeout(resolve, 10));
    }
  }
}
