// The two ways in which a file can fail to be read: it is damaged, or it is sound but landsift cannot decode it.
import { InputError } from '../base/errors.js';
import { formatCount } from '../base/wording.js';
import type { ByteSource } from './byte-source.js';

/** Where in a file a fault lies. Bands count from 1, and blocks from 0. */
export interface Place {
  band?: number;
  block?: number;
  byteOffset?: number;
}

export class DamageError extends InputError {
  readonly path: string;
  /** What is wrong, without the file's name or the remedy. */
  readonly problem: string;
  readonly place: Place;

  constructor(path: string, code: string, problem: string, place: Place = {}) {
    super(code, `${path} is damaged: ${problem}. Fetch or make the file again.`);
    this.path = path;
    this.problem = problem;
    this.place = place;
  }
}

export function unsupported(path: string, feature: string, remedy = 'gdal_translate -co COMPRESS=DEFLATE'): InputError {
  return new InputError(
    'unsupported',
    `${path} uses ${feature}, which landsift cannot read. Convert it, for instance with ${remedy}.`,
  );
}

/** Throws unless `what`, of `byteLength` bytes at `byteOffset`, lies inside the file. */
export function checkRange(
  source: ByteSource,
  byteOffset: number,
  byteLength: number,
  what: string,
  place?: Place,
): void {
  if (byteOffset >= 0 && byteLength >= 0 && byteOffset + byteLength <= source.size) return;
  const [needed, actual] = [byteOffset + byteLength, source.size].map(formatCount);
  const problem = `${what} needs a file of ${needed} bytes, but it has ${actual}`;
  throw new DamageError(source.path, 'truncated', problem, { byteOffset, ...place });
}

/** Reads `what`, once it is known to lie inside the file. */
export async function readRange(
  source: ByteSource,
  byteOffset: number,
  byteLength: number,
  what: string,
): Promise<Buffer> {
  checkRange(source, byteOffset, byteLength, what);
  const bytes = Buffer.alloc(byteLength);
  await source.read(byteOffset, bytes);
  return bytes;
}
