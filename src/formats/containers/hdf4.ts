// HDF4 lists every object's offset and length in a chain of descriptor blocks, which starts after the signature.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';

const DESCRIPTOR_BYTES = 12;
const UNUSED_TAG = 1;

/** Throws unless every object lies inside the file. */
export async function checkHdf4(source: ByteSource): Promise<void> {
  const visited = new Set<number>();
  let end = 0;
  for (let at = 4; at !== 0; ) {
    const what = `the descriptor block at byte ${formatCount(at)}`;
    const head = await readRange(source, at, 6, what);
    const count = head.readUInt16BE();
    if (visited.has(at) || count === 0) {
      throw new DamageError(source.path, 'bad-structure', `${what} is empty or is linked twice`, { byteOffset: at });
    }
    visited.add(at);
    const descriptors = await readRange(source, at + 6, count * DESCRIPTOR_BYTES, what);
    for (let index = 0; index < descriptors.length; index += DESCRIPTOR_BYTES) {
      const [offset, length] = [descriptors.readInt32BE(index + 4), descriptors.readInt32BE(index + 8)];
      if (descriptors.readUInt16BE(index) !== UNUSED_TAG && offset > 0 && length > 0)
        end = Math.max(end, offset + length);
    }
    at = head.readUInt32BE(2);
  }
  checkRange(source, 0, end, 'its last object', { byteOffset: source.size });
}
