import type { Transform } from 'node:stream';
import type { Zlib } from 'node:zlib';
import type { Opened } from '../files/file-set.js';
import { COMPRESSED } from '../files/names.js';

export type Chunks = AsyncIterable<Buffer>;

/** Told how far into the file the reading has come. */
export type Advance = (position: number) => void;

const chunkSize = 256 * 1024;
const [ZIP_ENTRY, ZIP_DESCRIPTOR, ZIP_DIRECTORY] = [0x04034b50, 0x08074b50, 0x02014b50];

/** For an archive that has lost its suffix. Brotli has no such mark. */
const MARKS = new Map([
  ['1f8b', '.gz'],
  ['504b0304', '.zip'],
  ['28b52ffd', '.zst'],
]);

const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');

/** The bytes that were logged. Of a damaged archive, it gives those before the damage, and then throws. */
export function unpacked(file: Opened, advance: Advance): Chunks | Iterable<Buffer> {
  const mark = file.bytesAt(0, 4).toString('hex');
  const suffix =
    COMPRESSED.exec(file.path)?.[0].toLowerCase() ?? [...MARKS].find(([start]) => mark.startsWith(start))?.[1];
  const chunks = chunksOf(file, 0, file.size, advance);
  if (suffix === undefined) return chunks;
  if (suffix === '.gz') return through(zlib().createGunzip({ chunkSize }), chunks);
  if (suffix === '.br') return through(zlib().createBrotliDecompress({ chunkSize }), chunks);
  if (suffix === '.zip') return unzipped(file, advance);
  if (suffix !== '.zst') throw new Error(`Millrace neither writes nor reads ${suffix}`);
  const { createZstdDecompress } = zlib() as { createZstdDecompress?: (options: object) => Transform };
  if (!createZstdDecompress) throw new Error('.zst needs Node 22.15 or later');
  return through(createZstdDecompress({ chunkSize }), chunks);
}

function* chunksOf(file: Opened, start: number, end: number, advance: Advance): Generator<Buffer> {
  for (let at = start; at < end;) {
    const chunk = file.bytesAt(at, Math.min(chunkSize, end - at));
    // The file has been emptied.
    if (chunk.length === 0) return;
    advance((at += chunk.length));
    yield chunk;
  }
}

/** The next chunk is unpacked in another thread while this one is searched. */
async function* through(unpacker: Transform, chunks: Iterable<Buffer>): Chunks {
  const input = process.getBuiltinModule('node:stream').Readable.from(chunks, { objectMode: false });
  input.on('error', (error) => unpacker.destroy(error));
  try {
    yield* input.pipe(unpacker);
  } catch (error) {
    // A stream that fails keeps what it has already unpacked from its iterator.
    for (let chunk: Buffer | null; (chunk = unpacker.read() as Buffer | null);) yield chunk;
    throw error;
  } finally {
    input.destroy();
  }
}

/** Goes from entry to entry. Libraries start from the directory at the end, which an archive that is cut short has lost. */
async function* unzipped(file: Opened, advance: Advance): Chunks {
  const numberAt = (position: number): number | undefined => {
    const bytes = file.bytesAt(position, 4);
    return bytes.length === 4 ? bytes.readUInt32LE() : undefined;
  };
  for (let at = 0; numberAt(at) !== ZIP_DIRECTORY;) {
    const header = file.bytesAt(at, 30);
    if (header.length < 30 || header.readUInt32LE() !== ZIP_ENTRY) throw new Error('it is not a whole zip file');
    const [hasDescriptor, isStored] = [(header.readUInt16LE(6) & 8) !== 0, header.readUInt16LE(8) === 0];
    const start = at + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
    const inflater: (Transform & Zlib) | undefined = isStored ? undefined : zlib().createInflateRaw({ chunkSize });
    const stored = chunksOf(file, start, inflater ? file.size : start + header.readUInt32LE(18), advance);
    let sum = 0;
    for await (const chunk of inflater ? through(inflater, stored) : stored) {
      sum = zlib().crc32(chunk, sum);
      yield chunk;
    }
    at = start + (inflater?.bytesWritten ?? header.readUInt32LE(18));
    if (hasDescriptor && numberAt(at) === ZIP_DESCRIPTOR) at += 4;
    if (sum !== (hasDescriptor ? numberAt(at) : header.readUInt32LE(14))) throw new Error('incorrect data check');
    // The sum is followed by two sizes, of four bytes each or of eight.
    if (hasDescriptor) at += numberAt(at + 12) === ZIP_ENTRY || numberAt(at + 12) === ZIP_DIRECTORY ? 12 : 20;
  }
}
