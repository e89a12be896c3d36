import { isUtf8 } from 'node:buffer';
import { decoderFor } from '../text/charset.js';

/** The text of a configuration file: by its byte-order mark, else its XML declaration, else as UTF-8. */
export function decode(bytes: Buffer, warn: (message: string, line: number) => void): string {
  const wide = wideEncoding(bytes);
  if (wide === 'utf-32') throw new RangeError('it is in UTF-32. Save it as UTF-8.');
  if (wide) return decoderFor(wide)(bytes);

  const declared = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)/i.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (declared && !/^utf-?(?:8|16|32)/i.test(declared)) return decoderFor(declared)(bytes);
  if (isUtf8(bytes)) return bytes.toString().replace(/^\ufeff/, '');

  const text = decoderFor('windows-1252')(bytes);
  const line = bytes.toString().split('\ufffd', 1)[0]!.split('\n').length;
  warn('This line is not valid UTF-8, so the file is read as windows-1252. Save it as UTF-8.', line);
  return text;
}

/** Without a mark, the zero bytes of the first character, which is ASCII in every format, tell the same. */
function wideEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(?:0000|fffe0000|..000000)/.test(start)) return 'utf-32';
  if (/^(?:fffe|..00)/.test(start)) return 'utf-16le';
  return /^(?:feff|00)/.test(start) ? 'utf-16be' : undefined;
}
