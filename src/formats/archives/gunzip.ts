// Inflates a gzip stream, to memory or to a temporary file. zlib checks its CRC and its length.
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { fileError, InputError } from '../../base/errors.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError } from '../faults.js';
import { stopSignal } from '../http/stop-signal.js';
import { type Origin, reopen } from './origin.js';
import { unpackedFile } from './unpacked.js';

export interface Packed {
  /** For messages. */
  path: string;
  origin: Origin;
  /** The gzip stream, from the origin's bytes. */
  stream(source: ByteSource): AsyncIterable<Uint8Array>;
  /** Once it is unpacked, if that is known. */
  size?: number;
}

const OUTPUT_CHUNK_BYTES = 2 ** 20;

export function wrongSize(path: string): DamageError {
  return new DamageError(path, 'bad-archive', 'it unpacks to another size than the archive says');
}

/** For an error of zlib's. Any other stays as it is. */
export function damageOf(path: string, error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'Z_BUF_ERROR') return new DamageError(path, 'truncated', 'its compressed data is cut short');
  if (code !== 'Z_DATA_ERROR') return error;
  const problem = /data check/.test(message) ? 'its checksum is wrong' : 'its compressed data cannot be unpacked';
  return new DamageError(path, 'bad-archive', problem);
}

async function inflate(packed: Packed, write: (chunk: Buffer) => unknown, signal?: AbortSignal): Promise<void> {
  const { path, size } = packed;
  let done = 0;
  const source = reopen(packed.origin, signal);
  try {
    // Whatever fails in the pipeline also ends the loop that reads from it.
    const chunks = pipeline(packed.stream(source), createGunzip({ chunkSize: OUTPUT_CHUNK_BYTES }), () => {});
    for await (const chunk of chunks as AsyncIterable<Buffer>) {
      // One small read can inflate for a long time.
      stopSignal()?.throwIfAborted();
      signal?.throwIfAborted();
      done += chunk.length;
      if (size !== undefined && done > size) throw wrongSize(path);
      await write(chunk);
    }
  } catch (error) {
    throw damageOf(path, error);
  } finally {
    source.close();
  }
  if (size !== undefined && done !== size) throw wrongSize(path);
}

export async function gunzipToMemory(packed: Packed): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  await inflate(packed, (chunk) => chunks.push(chunk));
  return Buffer.concat(chunks);
}

/** What is read has become an InputError by now, so any error of the operating system is from writing. */
function temporaryFolderError(path: string, error: unknown): unknown {
  const converted = fileError(error, 'write', path);
  if (converted === error || !(converted instanceof InputError)) return error;
  const cause =
    converted.code === 'disk-full'
      ? 'has no room for it'
      : `cannot be written (${(error as NodeJS.ErrnoException).code})`;
  const variable = process.platform === 'win32' ? 'TEMP' : 'TMPDIR';
  return new InputError(
    converted.code,
    `Cannot unpack ${path}: the temporary folder ${tmpdir()} ${cause}. ` +
      `Set ${variable} to a folder with enough free space, or unpack the archive and give its folder.`,
  );
}

/** The path of a temporary file with the inflated bytes. It lasts as `usingArchives` says. */
export async function gunzipToFile(packed: Packed): Promise<string> {
  try {
    return await unpackedFile(packed.origin.key + packed.path, async (path, signal) => {
      const file = await open(path, 'wx');
      try {
        await inflate(packed, (chunk) => file.appendFile(chunk), signal);
      } finally {
        await file.close();
      }
    });
  } catch (error) {
    throw temporaryFolderError(packed.path, error);
  }
}
