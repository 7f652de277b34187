// What an input is, by its path and content.
import { statSync } from 'node:fs';
import { withFile } from '../../../base/errors.js';
import { isUrl } from '../../../base/url.js';
import { openByteSource } from '../../../formats/byte-source.js';
import { readRange } from '../../../formats/faults.js';
import { CONTENT, describeContent } from '../../../formats/signature.js';
import { decodeText } from '../../../formats/text.js';

const HEAD_BYTES = 2 ** 16;

export type InputKind = 'folder' | 'netcdf' | 'raster' | 'startup' | 'table';

export async function kindOf(path: string): Promise<InputKind> {
  if (isUrl(path)) return 'raster';
  const status = withFile('read', path, () => statSync(path));
  // A pipe can be read only once.
  if (!status.isFile()) return status.isDirectory() ? 'folder' : 'table';
  const source = openByteSource(path);
  const head = await readRange(source, 0, Math.min(source.size, HEAD_BYTES), 'its start').finally(source.close);
  const content = describeContent(head);
  if (content === CONTENT.netCdf || content === CONTENT.hdf5) return 'netcdf';
  if (content === CONTENT.tiff || content === CONTENT.jp2 || /\.(tiff?|img|bsq|bil|bip|hdr)$/i.test(path))
    return 'raster';
  return /\.ini$/i.test(path) || /^[ \t"]*\[(MODEL|PARAMETERS|MONITORING)\]/im.test(decodeText(head))
    ? 'startup'
    : 'table';
}
