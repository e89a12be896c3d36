import type { Readable, Writable } from 'node:stream';

/** What is being compressed. */
export interface Input {
  readonly stream: Readable;
  readonly name: string;
  readonly size: number;
  readonly level: number | undefined;
}

type Compressor = (input: Input, output: Writable) => Promise<void>;

// Loaded at the first roll: most short runs never need them.
const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');
const pipeline = (...streams: (NodeJS.ReadableStream | NodeJS.WritableStream)[]): Promise<void> =>
  process.getBuiltinModule('node:stream/promises').pipeline(streams);

/** Large chunks mean fewer turns of the event loop, which a busy application is slow to give. */
export const CHUNK_SIZE: number = 1024 * 1024;

const BROTLI_QUALITY = 5;
const ZSTD_LEVEL_PARAMETER = 100;

interface Zstd {
  createZstdCompress?(options: object): NodeJS.ReadWriteStream;
}

const COMPRESSORS: Readonly<Record<string, Compressor>> = {
  '': ({ stream }, output) => pipeline(stream, output),
  '.gz': ({ stream, level }, output) => pipeline(stream, zlib().createGzip({ level, chunkSize: CHUNK_SIZE }), output),
  '.br': ({ stream, level = BROTLI_QUALITY }, output) => {
    const params = { [zlib().constants.BROTLI_PARAM_QUALITY]: level };
    return pipeline(stream, zlib().createBrotliCompress({ params, chunkSize: CHUNK_SIZE }), output);
  },
  '.zst': ({ stream, level }, output) => {
    const params = level === undefined ? {} : { [ZSTD_LEVEL_PARAMETER]: level };
    return pipeline(stream, (zlib() as Zstd).createZstdCompress!({ params, chunkSize: CHUNK_SIZE }), output);
  },
  async '.zip'({ stream, name, size, level }, output) {
    const { ZipArchive } = await import('archiver');
    const archive = new ZipArchive({ zlib: { level }, forceZip64: size > 0xf000_0000 });
    // archiver does not listen for the errors of a stream that it is given.
    stream.on('error', (error) => archive.destroy(error));
    archive.append(stream, { name });
    await Promise.all([pipeline(archive, output), archive.finalize()]);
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
