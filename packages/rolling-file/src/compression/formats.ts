import type { Duplex, Writable } from 'node:stream';
import loadZip from '../load-zip.cjs';
import { pour, streamOf } from './source.js';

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

const BROTLI_QUALITY = 5;
const ZSTD_LEVEL_PARAMETER = 100;

interface Zstd {
  createZstdCompress?(options: object): Duplex;
}

async function through(compressor: Duplex, fd: number, output: Writable): Promise<void> {
  await Promise.all([promises().pipeline(compressor, output), pour(fd, compressor)]);
}

const COMPRESSORS: Readonly<Record<string, Compressor>> = {
  '': ({ fd }, output) => promises().pipeline(streamOf(fd), output),
  '.gz': ({ fd, level }, output) => through(zlib().createGzip({ level, chunkSize }), fd, output),
  '.br': ({ fd, level = BROTLI_QUALITY }, output) => {
    const params = { [zlib().constants.BROTLI_PARAM_QUALITY]: level };
    return through(zlib().createBrotliCompress({ params, chunkSize }), fd, output);
  },
  '.zst': ({ fd, level }, output) => {
    const params = level === undefined ? {} : { [ZSTD_LEVEL_PARAMETER]: level };
    return through((zlib() as Zstd).createZstdCompress!({ params, chunkSize }), fd, output);
  },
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
