import type { Duplex, Writable } from 'node:stream';
import { elapsed } from '@millrace/core/spi';
import loadZip from '../load-zip.cjs';
import { zipOf } from './zip.js';
import { bytesOf, pour, streamOf } from './source.js';

/** What is being compressed. */
export interface Input {
  /** The caller closes it: while it is open, no other file can get this one's id. */
  readonly fd: number;
  readonly name: string;
  readonly size: number;
  readonly level: number | undefined;
}

type Compressor = (input: Input, output: Writable) => Promise<void>;

// Loaded at the first roll: most short runs never need them.
const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');
const promises = (): typeof import('node:stream/promises') => process.getBuiltinModule('node:stream/promises');

/** Room for what one chunk of a log shrinks to. */
const chunkSize = 256 * 1024;

const [SAMPLE_SIZE, PIECE_SIZE, MAX_WHOLE] = [1024 * 1024, 8 * 1024 * 1024, 128 * 1024 * 1024];

const BROTLI_QUALITY = 5;
const ZSTD_LEVEL_PARAMETER = 100;

interface Zstd {
  createZstdCompress?(options: object): Duplex;
  zstdCompressSync?(bytes: Buffer, options: object): Buffer;
}

const brotliParameters = (level: number = BROTLI_QUALITY): Record<number, number> => ({
  [zlib().constants.BROTLI_PARAM_QUALITY]: level,
});
const zstdParameters = (level: number | undefined): object =>
  level === undefined ? {} : { [ZSTD_LEVEL_PARAMETER]: level };

async function through(compressor: Duplex, fd: number, output: Writable): Promise<void> {
  await Promise.all([promises().pipeline(compressor, output), pour(fd, compressor)]);
}

const COMPRESSORS: Readonly<Record<string, Compressor>> = {
  '': ({ fd }, output) => promises().pipeline(streamOf(fd), output),
  '.gz': ({ fd, level }, output) => through(zlib().createGzip({ level, chunkSize }), fd, output),
  '.br': ({ fd, level }, output) =>
    through(zlib().createBrotliCompress({ params: brotliParameters(level), chunkSize }), fd, output),
  '.zst': ({ fd, level }, output) =>
    through((zlib() as Zstd).createZstdCompress!({ params: zstdParameters(level), chunkSize }), fd, output),
  async '.zip'({ fd, name, size, level }, output) {
    const { ZipArchive } = loadZip();
    const archive = new ZipArchive({ zlib: { level }, forceZip64: size > 0xf000_0000 });
    const stream = streamOf(fd);
    // archiver does not listen for the errors of a stream that it is given.
    stream.on('error', (error) => archive.destroy(error));
    archive.append(stream, { name });
    await Promise.all([promises().pipeline(archive, output), archive.finalize()]);
  },
};

/** The same without a stream, for an exit. */
const AT_ONCE: Readonly<Record<string, (bytes: Buffer, input: Input) => Uint8Array>> = {
  '': (bytes) => bytes,
  '.gz': (bytes, { level }) => zlib().gzipSync(bytes, { level }),
  '.br': (bytes, { level }) => zlib().brotliCompressSync(bytes, { params: brotliParameters(level) }),
  '.zst': (bytes, { level }) => (zlib() as Zstd).zstdCompressSync!(bytes, { params: zstdParameters(level) }),
  '.zip': (bytes, { name, level }) => zipOf(name, bytes, level),
};

/** About how many milliseconds `piecesOf` would take, from a try at the start of the file. */
export function timeFor(suffix: string, input: Input): number {
  const [began, length] = [elapsed(), Math.min(input.size, SAMPLE_SIZE)];
  AT_ONCE[suffix.toLowerCase()]!(bytesOf(input.fd, 0, length), input);
  return ((elapsed() - began) * input.size) / (length || 1);
}

/** Compresses synchronously, a piece at a time. It takes memory for a piece, so there is none for a large file that must be one. */
export function piecesOf(suffix: string, input: Input): Iterable<{ bytes: Uint8Array; isLast: boolean }> | undefined {
  const key = suffix.toLowerCase();
  // Every reader of gzip takes several members as one file.
  const length = key === '.gz' || key === '' ? PIECE_SIZE : input.size;
  if (length > MAX_WHOLE) return undefined;
  return (function* () {
    for (let at = 0; at === 0 || at < input.size; at += length || 1)
      yield {
        bytes: AT_ONCE[key]!(bytesOf(input.fd, at, Math.min(length, input.size - at)), input),
        isLast: at + length >= input.size,
      };
  })();
}

/** The suffix of a pattern that asks for compression, supported or not; else nothing. */
export function compressionSuffix(pattern: string): string {
  return /\.(?:gz|zip|br|zst|bz2|xz|deflate|pack200|lz4|lzma|7z|tgz)$/i.exec(pattern)?.[0] ?? '';
}

export function canCompress(suffix: string): boolean {
  const key = suffix.toLowerCase();
  return key === '.zst' ? 'createZstdCompress' in zlib() : key in COMPRESSORS;
}

/** Streams `input` to `output` in the format of `suffix`, or as it is without one. */
export function compress(suffix: string, input: Input, output: Writable): Promise<void> {
  return COMPRESSORS[suffix.toLowerCase()]!(input, output);
}
