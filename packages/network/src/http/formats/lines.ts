import { joined, writesJson } from '@millrace/shipping/internal';
import { encoderFor, utf8 } from '@millrace/core/spi';
import { objectIn, type Format, type FormatSettings } from './format.js';
import { readSplunkRefusal } from './splunk.js';

/** What the layout writes: one event as it is, or a batch with a line for each. */
export function lines({ layout, isBatched }: FormatSettings): Format {
  const type = layout.contentType ?? `text/plain; charset=${layout.charset ?? 'UTF-8'}`;
  const encoder = encoderFor(layout.charset);
  const newline = [...encoder('\n')];
  const ending = { data: encoder === utf8 ? '\n' : encoder('\n') };
  const hasEnding = (data: string | Uint8Array): boolean =>
    typeof data === 'string'
      ? data.endsWith('\n')
      : newline.every((byte, at) => data[data.length - newline.length + at] === byte);
  // A layout that writes a whole file as one array puts commas between its events.
  const isReshaped = writesJson(layout) && (isBatched || layout.header !== undefined);
  return {
    contentType: isBatched ? type.replace(/^application\/json.*/, 'application/x-ndjson') : type,
    pack(text) {
      const line = isReshaped && !isOneLine(text) ? `${objectIn(text, layout) ?? text.trimEnd()}\n` : text;
      return encoder === utf8 ? line : encoder(line);
    },
    body(batch) {
      const isWhole = !isBatched || batch.every(({ data }) => hasEnding(data));
      const all = joined(isWhole ? batch : batch.flatMap((entry) => (hasEnding(entry.data) ? entry : [entry, ending])));
      return typeof all === 'string' ? Buffer.from(all) : all;
    },
    readRefusal: readSplunkRefusal,
  };
}

function isOneLine(json: string): boolean {
  return (
    json.startsWith('{') && json.indexOf('\n') === json.length - 1 && (json.endsWith('}\n') || json.endsWith('}\r\n'))
  );
}
