import { toConsole } from '../../console.js';

// There is no process, though an edge runtime may have its variables.
const scope = globalThis as { process?: { env?: Record<string, unknown> }; location?: { hostname: string } };

export const isWindows: boolean = false;
export const EOL: string = '\n';
export const processId: number = 0;
export const threadId: number = 0;
export const threadName: string = 'main';
export const SYSTEM_FACTS: Readonly<Record<string, () => string>> = {};

/** No line is ever handed to a stream that could send it back. */
export const standard = { handover: undefined };

export const startTime: number = Date.now();

export function environment(name: string): string | undefined {
  const value = scope.process?.env?.[name];
  return typeof value === 'string' ? value : undefined;
}

export const commandLine = (): string[] => [];
export const hostName = (): string => scope.location?.hostname ?? 'localhost';
export const nanoTime = (): bigint => BigInt(Math.round(performance.now() * 1e6));
export const isTerminal = (_fd: 1 | 2): boolean => false;
export const hasOutputWaiting = (): boolean => false;

/** It cannot be asked. This is what a Cloudflare Worker has. */
export const heapLimit = (): number => 128 * 1024 * 1024;

/** The web's own hashes are asynchronous. This is FNV-1a, which tells names apart but hides nothing. */
export function digest(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const char of text) hash = BigInt.asUintN(64, (hash ^ BigInt(char.codePointAt(0)!)) * 0x100000001b3n);
  return hash.toString(16).padStart(20, '0');
}

export function printStatus(level: string, text: string): void {
  toConsole(level === 'ERROR' ? 'error' : level === 'WARN' ? 'warn' : 'info', text);
}
