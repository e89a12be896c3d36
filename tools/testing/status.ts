const seen: string[] = [];

/** Keeps Millrace's status lines off the terminal, for `takeStatus`. */
export function captureStatus(): void {
  const write = process.stderr.write.bind(process.stderr) as (...args: unknown[]) => boolean;
  process.stderr.write = (text: unknown, ...rest: unknown[]): boolean =>
    String(text).startsWith('millrace ') ? seen.push(String(text)) > 0 : write(text, ...rest);
}

/** The status messages since the last call. A test that leaves any untaken fails. */
export function takeStatus(): string[] {
  return seen.splice(0).map((text) => text.trimEnd());
}
