// What landsift stores as JSON has the name of its format and a version, which is checked when it is opened.
import * as z from 'zod/mini';
import { InputError } from '../base/errors.js';
import { WHOLE_FILE_LIMIT_BYTES } from './byte-source.js';
import { type JsonOptions, readJson } from './json.js';
import { type OnChunk, writeJson } from './json-writer.js';

export interface StoredFormat {
  name: string;
  /** The one that is written, and the newest that is read. */
  version: number;
  /** For the errors' codes, such as "bad-model". */
  noun: string;
  /** Such as "a landsift model". */
  title: string;
  /** For a file of another kind. */
  remedy: string;
}

const envelopeSchema = z.object({ format: z.string(), version: z.int().check(z.gte(1)) });

export function readStored(
  path: string,
  { name, version, noun, title, remedy }: StoredFormat,
  options?: JsonOptions,
): unknown {
  const content = readJson(path, `bad-${noun}`, title, remedy, options);
  const { data: envelope } = envelopeSchema.safeParse(content);
  if (envelope?.format !== name) {
    const found = envelope ? `its format is ${JSON.stringify(envelope.format)}` : 'it lacks "format" or "version"';
    throw new InputError(`bad-${noun}`, `${path} is not ${title}: ${found}. ${remedy}`);
  }
  if (envelope.version <= version) return content;
  throw new InputError(
    `newer-${noun}`,
    `${path} has format version ${envelope.version}, and this landsift reads up to version ${version}. Upgrade landsift.`,
  );
}

/** Hands over the file's bytes, a chunk at a time. */
export function streamStored({ name, version, noun }: StoredFormat, content: object, onChunk: OnChunk): void {
  const tooLarge = (): InputError =>
    new InputError(
      'too-large',
      `The ${noun} is over 500 MB, the limit of its file. Learn from fewer samples, or grow fewer or smaller trees.`,
    );
  let byteCount = 0;
  try {
    writeJson({ format: name, version, ...content }, (bytes) => {
      byteCount += bytes.length;
      if (byteCount > WHOLE_FILE_LIMIT_BYTES) throw tooLarge();
      onChunk(bytes);
    });
  } catch (error) {
    // One row may be too long for a string.
    throw error instanceof RangeError ? tooLarge() : error;
  }
}

export function formatStored(format: StoredFormat, content: object): string {
  const chunks: Buffer[] = [];
  streamStored(format, content, (bytes) => chunks.push(Buffer.from(bytes)));
  return Buffer.concat(chunks).toString();
}
