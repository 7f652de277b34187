// A band's role is its common name in STAC, such as "red" or "nir", which is the same across sensors.
import { landsatBands, SENTINEL2_BANDS, type SensorBand } from './products/sensors.js';

const ROLES = [
  ...['coastal', 'blue', 'green', 'yellow', 'red', 'rededge', 'rededge1', 'rededge2', 'rededge3'],
  ...['nir', 'nir08', 'nir09', 'cirrus', 'swir16', 'swir22', 'pan', 'lwir', 'lwir11', 'lwir12'],
];
const SYNONYMS = new Map([
  ['coastalblue', 'coastal'],
  ['nearinfrared', 'nir'],
  ['nearir', 'nir'],
  ['narrownir', 'nir08'],
  ['swir1', 'swir16'],
  ['swir2', 'swir22'],
  ['panchromatic', 'pan'],
]);

/** What serves where a scene lacks a role. */
export const STAND_INS = new Map([
  ['nir', 'nir08'],
  ['nir08', 'nir'],
  ['rededge', 'rededge1'],
  ['lwir', 'lwir11'],
]);

/** The role that a word means, as "Near Infrared" or "SWIR_1" do. */
export function roleNamed(text: string): string | undefined {
  const word = text.toLowerCase().replace(/[\s_-]/g, '');
  return ROLES.includes(word) ? word : SYNONYMS.get(word);
}

/** Words that say nothing of which band it is, as in "Band 4 - Red" or "SR_red". */
const FILLER = /\b(b\d+a?|band ?\d*|sr|toa|boa|surface|reflectance)\b/g;
const LETTERS = new Map([
  ['R', 'red'],
  ['G', 'green'],
  ['B', 'blue'],
  ['N', 'nir'],
]);

/** The least and greatest centre of each, in nanometres. */
const WAVELENGTHS: [role: string, least: number, most: number][] = [
  ['coastal', 420, 455],
  ['blue', 456, 510],
  ['green', 540, 580],
  ['red', 630, 685],
  ['rededge1', 700, 710],
  ['rededge2', 735, 745],
  ['rededge3', 775, 790],
  ['nir', 800, 880],
  ['nir09', 930, 960],
  ['cirrus', 1360, 1390],
  ['swir16', 1560, 1700],
  ['swir22', 2100, 2300],
];
/** A hyperspectral cube has many bands in each range. */
const MOST_BANDS_BY_WAVELENGTH = 13;

/** "B4" from "SR_B4", "B04" and GDAL's "B4, central wavelength 665 nm". */
export function bandNumberIn(name: string): string | undefined {
  const number = /^(?:S[RT]_)?B0?(\d\d?A?)(?:$|[,\s(])/i.exec(name.trim())?.[1];
  return number && `B${number.toUpperCase()}`;
}

function roleOfWavelength(name: string): string | undefined {
  const centre = Number(/(?<![\d.-])(\d{3,4}(?:\.\d+)?) ?nm\b/i.exec(name)?.[1]);
  return WAVELENGTHS.find(([, least, most]) => centre >= least && centre <= most)?.[0];
}

/** The sensor's bands, where the names of a stack's bands, or that of its file, leave no doubt of the sensor. */
function sensorOf(names: readonly string[], fileName: string): readonly SensorBand[] | undefined {
  const numbers = names.map(bandNumberIn);
  const has = (number: string): boolean => numbers.includes(number);
  if (/^(L[CO]0?[89]|HLS\.L30)/i.test(fileName) || names.includes('SR_B6')) return landsatBands(8, false);
  const lacksOnlySix = !has('B6') && !has('B8') && ['B1', 'B2', 'B3', 'B4', 'B5', 'B7'].every(has);
  if (/^L[TE]0?[457]/i.test(fileName) || names.includes('ST_B6') || lacksOnlySix) return landsatBands(5, false);
  const hasGapAtTen = has('B8') && has('B11') && has('B12') && !has('B10');
  const isSentinel =
    has('B8A') || hasGapAtTen || (names.includes('B08') && !has('B10')) || /^(S2[A-D]_|HLS\.S30)/.test(fileName);
  return isSentinel && !has('B13') ? SENTINEL2_BANDS : undefined;
}

/** The roles of one file's bands, from their names. */
export function rolesOf(given: readonly string[], fileName: string): (string | undefined)[] {
  const names = given.map((text) => text.trim().toUpperCase());
  const sensor = sensorOf(names, fileName);
  const areLetters = ['R', 'G', 'B'].every((letter) => names.includes(letter));
  return names.map((name) => {
    const number = bandNumberIn(name);
    const words = name
      .toLowerCase()
      .replace(/[_,:()-]/g, ' ')
      .replace(FILLER, '');
    return (
      (number && sensor?.find((band) => bandNumberIn(band.name) === number)?.role) ??
      roleNamed(words) ??
      (areLetters ? LETTERS.get(name) : undefined) ??
      (names.length <= MOST_BANDS_BY_WAVELENGTH ? roleOfWavelength(name) : undefined)
    );
  });
}
