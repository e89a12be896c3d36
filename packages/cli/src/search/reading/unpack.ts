import type { Transform } from 'node:stream';
import type { Zlib } from 'node:zlib';
import type { Opened } from '../files/file-set.js';
import { COMPRESSED } from '../files/names.js';

export type Chunks = AsyncIterable<Buffer>;

/** Told how far into the file the reading has come. */
export type Advance = (position: number) => void;

type Unpacker = Transform & Zlib;
type Create = (options: { chunkSize: number }) => Unpacker;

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
  if (suffix === undefined) return chunksOf(file, 0, file.size, advance);
  if (suffix === '.gz') return through(zlib().createGunzip, file, 0, advance);
  if (suffix === '.br') return through(zlib().createBrotliDecompress, file, 0, advance);
  if (suffix === '.zip') return unzipped(file, advance);
  if (suffix === '.zst') return fromZstd(file, advance);
  throw new Error(`Millrace neither writes nor reads ${suffix}`);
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

/** Returns where the packed bytes end. */
async function* through(create: Create, file: Opened, start: number, advance: Advance): AsyncGenerator<Buffer, number> {
  const unpacker = create({ chunkSize });
  let given = 0;
  try {
    for await (const chunk of piped(chunksOf(file, start, file.size, advance), unpacker)) {
      given += chunk.length;
      yield chunk;
    }
    return start + unpacker.bytesWritten;
  } catch (error) {
    // zlib drops all that it has unpacked in the step that fails. So that step is taken again, a byte at a time.
    const sound = start + unpacker.bytesWritten;
    function* carefully(): Generator<Buffer> {
      yield* chunksOf(file, start, sound, () => {});
      for (const byte of file.bytesAt(sound, chunkSize)) yield Buffer.of(byte);
    }
    if (sound < file.size)
      for await (const chunk of piped(carefully(), create({ chunkSize }))) {
        if (given < chunk.length) yield chunk.subarray(Math.max(given, 0));
        given -= chunk.length;
      }
    throw error;
  }
}

/** The next chunk is unpacked in another thread while this one is searched. */
async function* piped(chunks: Iterable<Buffer>, unpacker: Unpacker): Chunks {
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

/** Node takes a frame that is cut short for a whole one, so the sizes of its blocks are added up here (RFC 8878, 3.1.1). */
async function* fromZstd(file: Opened, advance: Advance): Chunks {
  const { createZstdDecompress } = zlib() as { createZstdDecompress?: Create };
  if (!createZstdDecompress) throw new Error('.zst needs Node 22.15 or later');
  yield* through(createZstdDecompress, file, 0, advance);
  const [flags = 0] = file.bytesAt(4, 1);
  const [hasWindow, hasSum] = [(flags & 32) === 0, (flags & 4) !== 0];
  let at = 5 + Number(hasWindow) + [0, 1, 2, 4][flags & 3]! + [Number(!hasWindow), 2, 4, 8][flags >> 6]!;
  let header = 0;
  while (!(header & 1) && at + 3 <= file.size) {
    header = file.bytesAt(at, 3).readUIntLE(0, 3);
    const isOneByte = (header & 6) === 2;
    at += 3 + (isOneByte ? 1 : header >> 3);
  }
  if (!(header & 1) || at + (hasSum ? 4 : 0) > file.size) throw new Error('it is not a whole zstd file');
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
    async function* content(): Chunks {
      if (isStored) yield* chunksOf(file, start, (at = start + header.readUInt32LE(18)), advance);
      else at = yield* through(zlib().createInflateRaw, file, start, advance);
    }
    let sum = 0;
    for await (const chunk of content()) {
      sum = zlib().crc32(chunk, sum);
      yield chunk;
    }
    if (hasDescriptor && numberAt(at) === ZIP_DESCRIPTOR) at += 4;
    if (sum !== (hasDescriptor ? numberAt(at) : header.readUInt32LE(14))) throw new Error('incorrect data check');
    // The sum is followed by two sizes, of four bytes each or of eight.
    if (hasDescriptor) at += numberAt(at + 12) === ZIP_ENTRY || numberAt(at + 12) === ZIP_DIRECTORY ? 12 : 20;
  }
}
