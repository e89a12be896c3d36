// archiver works only in the background, which an exit does not have. So this writes the simplest zip that there is.

const [VERSION, UTF8_NAME, DEFLATE] = [20, 0x800, 8];

/** Little-endian numbers, each with its length in bytes. */
function record(...fields: (readonly [value: number, length: 2 | 4])[]): Buffer {
  const bytes = Buffer.alloc(fields.reduce((sum, [, length]) => sum + length, 0));
  fields.reduce((at, [value, length]) => bytes.writeUIntLE(value, at, length), 0);
  return bytes;
}

/** A zip with one file, of less than 4 GB. */
export function zipOf(fileName: string, content: Buffer, level: number | undefined): Buffer {
  const { crc32, deflateRawSync } = process.getBuiltinModule('node:zlib');
  const [name, data, now] = [Buffer.from(fileName), deflateRawSync(content, { level }), new Date()];
  const time = (now.getHours() << 11) | (now.getMinutes() << 5) | (now.getSeconds() >> 1);
  const date = ((Math.max(now.getFullYear() - 1980, 0) & 0x7f) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  // prettier-ignore
  const entry = record(
    [VERSION, 2], [UTF8_NAME, 2], [DEFLATE, 2], [time, 2], [date, 2],
    [crc32(content), 4], [data.length, 4], [content.length, 4], [name.length, 2], [0, 2],
  );
  const local = Buffer.concat([record([0x04034b50, 4]), entry, name, data]);
  // It has no comment and no attributes, and its data is at the start.
  const directory = Buffer.concat([record([0x02014b50, 4], [VERSION, 2]), entry, Buffer.alloc(14), name]);
  const end = record([0x06054b50, 4], [0, 4], [1, 2], [1, 2], [directory.length, 4], [local.length, 4], [0, 2]);
  return Buffer.concat([local, directory, end]);
}
