// What an ESRI header says that GDAL passes over in silence.
import { bytesPerSample } from '../../../kernels/samples.js';
import { type Notice, warning } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { readEsriHeader } from '../containers/esri-raw.js';
import { DamageError, unsupported } from '../faults.js';
import type { Image } from '../raster-file.js';

export function checkEsriHeader({ path, size }: ByteSource, headerPath: string, image: Image): Notice[] {
  const { text, count } = readEsriHeader(headerPath);
  const { width, height, bandCount, dataType } = image;
  const bits = count('nbits') || 8 * bytesPerSample(dataType);
  // GDAL heeds the padding only of samples that are smaller than a byte.
  if (bits < 8) return [];
  const rowBytes = (width * bits) / 8;
  const expected = count('skipbytes') + rowBytes * height * bandCount;
  const problem = `its header ${headerPath} calls for ${formatCount(expected)} bytes, but it has ${formatCount(size)}`;
  if (size < expected) throw new DamageError(path, 'truncated', problem, { byteOffset: size });
  const isPadded =
    count('bandrowbytes') > rowBytes || count('totalrowbytes') > rowBytes * bandCount || count('bandgapbytes') > 0;
  if (size > expected && isPadded) throw unsupported(path, 'padding between its rows or bands', 'ArcGIS');

  const notices: Notice[] = [];
  if (size > expected) notices.push(warning('size-mismatch', `${path} is too long: ${problem}. Check the header.`));
  if (bits > 8 && !/^\s*byteorder\s/im.test(text)) {
    const guess = `${headerPath} has no BYTEORDER, so the samples are taken for big-endian, as in GDAL`;
    notices.push(warning('byte-order-doubtful', `${guess}. If they were written on a PC, add the line "BYTEORDER I".`));
  }
  return notices;
}
