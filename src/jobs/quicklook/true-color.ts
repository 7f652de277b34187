// Which of a sensor's numbered bands are red, green and blue. Sentinel-2 and Landsat 8 and 9 have a coastal band as
// B1, so theirs are B4, B3 and B2, where those of Landsat 4 to 7 are B3, B2 and B1.
import { basename } from 'node:path';
import { bandKey, type FileBand } from '../../raster/bands.js';

const OLD_LANDSAT_FILE = /^L[TEM]0?[1-7]/i;
const COASTAL_SENSOR_FILE = /^(L[CO]0?[89]|S2[A-D]_|T\d\d[A-Z]{3}_)/i;
/** Bands that Landsat 4 to 7 lack, and Sentinel-2's way to write the others. */
const COASTAL_SENSOR_BAND = /(^|_)B(8A|9|1[0-2]|0\d)$/i;

function hasCoastalBand(bands: readonly FileBand[]): boolean {
  const anyFile = (pattern: RegExp): boolean => bands.some(({ file }) => pattern.test(basename(file.path)));
  if (anyFile(OLD_LANDSAT_FILE)) return false;
  return anyFile(COASTAL_SENSOR_FILE) || bands.some(({ name }) => COASTAL_SENSOR_BAND.test(name));
}

/** The bands with these names, also behind a prefix as in "SR_B4". Undefined unless all are there. */
export function bandsNamed(bands: readonly FileBand[], keys: readonly string[]): FileBand[] | undefined {
  const found = keys.flatMap((key) => bands.find(({ name }) => bandKey(name.replace(/^(SR|TOA)_/i, '')) === key) ?? []);
  return found.length === keys.length ? found : undefined;
}

/** Red, green and blue by their numbers, or undefined where the names do not tell. */
export function trueColor(bands: readonly FileBand[]): FileBand[] | undefined {
  const fromB4 = bandsNamed(bands, ['b4', 'b3', 'b2']);
  if (fromB4 && hasCoastalBand(bands)) return fromB4;
  // Three bands of another sensor were probably put in their order on purpose.
  return bands.length > 3 ? (bandsNamed(bands, ['b3', 'b2', 'b1']) ?? fromB4) : undefined;
}
