// Zeros in a file whose start shows no format, or that should be text.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { LEAST_ZEROS, zerosInPlaceOf, zeroTailStart } from '../../formats/containers/zero-tail.js';
import { type Finding, finding } from './findings.js';
import { DATA_EXTENSION, GDB_INDEX, HEAD_BYTES, OTHER_RASTER_EXTENSION, RAW_EXTENSION } from './kinds.js';

/** Not .txt, which old Landsat products pad with zeros. */
const TEXT_EXTENSION = /\.(asc|xyz|csv|tsv)$/i;

/** Throws if its format cannot be so. Raw pixels and unknown kinds of file can, and get a warning. */
export async function checkBlank(source: ByteSource, head: Buffer): Promise<Finding[]> {
  const { path, size } = source;
  const isText = TEXT_EXTENSION.test(path);
  if (GDB_INDEX.test(path) || (head.some(Boolean) && (!isText || source.remote))) return [];
  const start = await zeroTailStart(source);
  if (isText && size - start >= LEAST_ZEROS) throw zerosInPlaceOf(source, 'its text', start);
  if (start > 0) return [];
  const hasFormat = [DATA_EXTENSION, OTHER_RASTER_EXTENSION, /\.(gdbtabl[ex]|(geo)?json[ls])$/i].some((each) =>
    each.test(path),
  );
  if (hasFormat && !RAW_EXTENSION.test(path)) throw zerosInPlaceOf(source, 'all its data', 0);
  if (size < HEAD_BYTES) return [];
  return [
    finding('warning', 'all-zero', `all its ${formatCount(size)} bytes are zeros, as in a download that never began`),
  ];
}
