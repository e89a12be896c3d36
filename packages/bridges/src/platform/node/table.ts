import { forText } from '@millrace/core/internal';

const { Console } = process.getBuiltinModule('node:console');

/** What `console.table` prints. */
export function tableText(rows: unknown, columns: unknown): string {
  let text = '';
  const stdout = { write: (chunk: string) => (text += chunk) } as unknown as NodeJS.WritableStream;
  new Console({ stdout, ignoreErrors: false, colorMode: false }).table(forText(rows), columns as string[]);
  return text.replace(/\n$/, '');
}
