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

/** The sensor's bands, where the names of a stack's bands, or that of its file, leave no doubt of the sensor. */
function sensorOf(names: readonly string[], fileName: string): readonly SensorBand[] | undefined {
  const has = (name: string): boolean => names.includes(name);
  if (/^L[CO]0?[89]/i.test(fileName) || has('SR_B6')) return landsatBands(8, false);
  if (/^L[TE]0?[457]/i.test(fileName) || has('ST_B6')) return landsatBands(5, false);
  const hasGapAtTen = has('B8') && has('B11') && has('B12') && !has('B10');
  const isSentinel = has('B8A') || hasGapAtTen || (has('B08') && !has('B10')) || /^S2[A-D]_/.test(fileName);
  return isSentinel && !has('B13') ? SENTINEL2_BANDS : undefined;
}

/** The roles of one file's bands, from their descriptions. */
export function rolesOf(descriptions: readonly string[], fileName: string): (string | undefined)[] {
  const names = descriptions.map((text) => text.trim().toUpperCase());
  const sensor = sensorOf(names, fileName);
  const plain = (name: string): string => name.replace(/^(S[RT]_)?B0?/, 'B');
  return names.map((name) => roleNamed(name) ?? sensor?.find((band) => plain(band.name) === plain(name))?.role);
}
