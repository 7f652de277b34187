// An ArcInfo grid lists its blocks in index files. GDAL takes an entry of zeros for a block of nodata.
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatCount } from '../../base/wording.js';
import { type ByteSource, readWholeFile } from '../byte-source.js';
import { DamageError } from '../faults.js';
import { namesIn } from '../look-around.js';
import { isFile } from '../output-file.js';

const INDEX_NAME = /^([wz]\d{6})x(\.adf)$/i;
const HEADER_BYTES = 100;
/** A block's place and its length, both in 16-bit words. The length leaves out the word that repeats it. */
const ENTRY_BYTES = 8;

/** Throws if an index ends in zeros while its data file has blocks that it does not list. */
export async function checkGridIndexes({ path }: ByteSource): Promise<void> {
  const folder = dirname(path);
  for (const name of namesIn(folder).filter((each) => INDEX_NAME.test(each))) {
    const [indexPath, dataPath] = [join(folder, name), join(folder, name.replace(INDEX_NAME, '$1$2'))];
    const index = readWholeFile(indexPath);
    if (!isFile(dataPath) || index.subarray(-ENTRY_BYTES).some(Boolean)) continue;
    let end = HEADER_BYTES;
    for (let at = HEADER_BYTES; at + ENTRY_BYTES <= index.length; at += ENTRY_BYTES)
      end = Math.max(end, 2 * (index.readUInt32BE(at) + index.readUInt32BE(at + 4) + 1));
    const unlisted = statSync(dataPath).size - end;
    if (unlisted > 0) {
      const problem = `it ends in zeros, and leaves out ${formatCount(unlisted)} bytes of the grid's blocks`;
      throw new DamageError(indexPath, 'zero-filled', problem);
    }
  }
}
