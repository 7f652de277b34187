// The names and colours of a class map's classes.
import { type DataType, valueRange } from '../../kernels/samples.js';
import type { RasterFile } from '../formats/raster-file.js';

export function isClassMap({ bands, palette, classNames }: RasterFile<unknown>): boolean {
  return bands.length === 1 && (palette !== undefined || classNames.size > 0);
}

/** The smallest type that holds the codes with a value to spare for nodata, which is 0 unless 0 is a class. */
export function chooseEncoding(
  classCodes: readonly number[],
  otherCodes: readonly number[] = [],
): { dataType: DataType; nodata: number } {
  const used = new Set([...classCodes, ...otherCodes]);
  const isZeroFree = !classCodes.includes(0);
  for (const dataType of ['uint8', 'uint16'] as const) {
    const [least, most] = valueRange(dataType);
    if (![...used].every((code) => code >= least && code <= most)) continue;
    if (isZeroFree) return { dataType, nodata: 0 };
    for (let nodata = most; nodata > least; nodata--) if (!used.has(nodata)) return { dataType, nodata };
  }
  return { dataType: 'int32', nodata: isZeroFree ? 0 : valueRange('int32')[0] };
}
