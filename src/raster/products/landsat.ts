// Landsat scenes, from their MTL: Collection 2 at levels 1 and 2, and level 1 of Collection 1 and of before it.
import { InputError } from '../../base/errors.js';
import type { Units } from '../units.js';
import { type Contents, chooseLayers, type ListedBand, type ListedMask } from './layers.js';
import { badMetadata, cloudCoverText, knownFacts, parseNumber } from './metadata-values.js';
import { type Mtl, parseMtl } from './mtl.js';
import { findListed, type Metadata } from './product-file.js';
import { BQA, isThermal, landsatBands, type MaskMeaning, QA_PIXEL, type SensorBand, UNIT } from './sensors.js';

type Values = ReadonlyMap<string, string>;

/** The quality bands, by the keys of their files. */
const QUALITY_BANDS = {
  FILE_NAME_QUALITY_L1_PIXEL: QA_PIXEL.name,
  FILE_NAME_BAND_QUALITY: BQA.name,
  FILE_NAME_QUALITY_L1_RADIOMETRIC_SATURATION: 'QA_RADSAT',
  FILE_NAME_QUALITY_L2_AEROSOL: 'SR_QA_AEROSOL',
  FILE_NAME_QUALITY_L2_SURFACE_REFLECTANCE_CLOUD: 'SR_CLOUD_QA',
  FILE_NAME_QUALITY_L2_SURFACE_TEMPERATURE: 'ST_QA',
};

/** Keys of before August 2012, and what they are called since. */
const RENAMED: [old: RegExp, present: string][] = [
  [/BAND6([12])(?=_|$)/, 'BAND6_VCID_$1'],
  [/^BAND(\w+)_FILE_NAME$/, 'FILE_NAME_BAND_$1'],
  [/^LMAX_BAND/, 'RADIANCE_MAXIMUM_BAND_'],
  [/^LMIN_BAND/, 'RADIANCE_MINIMUM_BAND_'],
  [/^QCAL(MAX|MIN)_BAND/, 'QUANTIZE_CAL_$1_BAND_'],
  [/^ACQUISITION_DATE$/, 'DATE_ACQUIRED'],
];

function presentKey(key: string): string {
  return RENAMED.reduce((renamed, [old, present]) => renamed.replace(old, present), key);
}

function levelOf(mtl: Mtl): number {
  return mtl.get('PRODUCT_CONTENTS')?.get('PROCESSING_LEVEL')?.startsWith('L2') ? 2 : 1;
}

/** A level 2 file also describes the level 1 scene that it was made from, under the same keys. That is left out. */
function ownValues(mtl: Mtl, level: number): Values {
  const groups = [...mtl].filter(([name]) => level === 1 || !name.startsWith('LEVEL1_'));
  const entries = groups.flatMap(([, values]) => [...values]);
  return new Map(entries.map(([key, value]) => [presentKey(key), value]));
}

function statedUnits(values: Values, quantity: string, bandKey: string, unit: string): Units | undefined {
  const scale = parseNumber(values.get(`${quantity}_MULT_${bandKey}`));
  const offset = parseNumber(values.get(`${quantity}_ADD_${bandKey}`));
  // A band that could not be calibrated has a factor of 0, or NULL.
  return scale && offset !== undefined ? { scale, offset, unit } : undefined;
}

/** The oldest files give only the radiances of the least and the greatest stored value. */
function unitsFromRange(values: Values, bandKey: string): Units | undefined {
  const numberAt = (key: string): number => parseNumber(values.get(`${key}_${bandKey}`)) ?? Number.NaN;
  const radianceRange = numberAt('RADIANCE_MAXIMUM') - numberAt('RADIANCE_MINIMUM');
  const scale = radianceRange / (numberAt('QUANTIZE_CAL_MAX') - numberAt('QUANTIZE_CAL_MIN'));
  const offset = numberAt('RADIANCE_MINIMUM') - scale * numberAt('QUANTIZE_CAL_MIN');
  return scale > 0 && Number.isFinite(offset) ? { scale, offset, unit: UNIT.radiance } : undefined;
}

function level1Units(values: Values, band: SensorBand, bandKey: string): Units | undefined {
  const units =
    statedUnits(values, 'REFLECTANCE', bandKey, UNIT.topOfAtmosphere) ??
    statedUnits(values, 'RADIANCE', bandKey, UNIT.radiance) ??
    unitsFromRange(values, bandKey);
  const sunElevation = parseNumber(values.get('SUN_ELEVATION')) ?? 0;
  return units && sunElevation > 0 && !isThermal(band) ? { ...units, sunElevation } : units;
}

function level2Units(path: string, values: Values, band: SensorBand, bandKey: string): Units {
  const [quantity, unit] = isThermal(band) ? ['TEMPERATURE', UNIT.temperature] : ['REFLECTANCE', UNIT.surface];
  const units = statedUnits(values, quantity, bandKey, unit);
  if (!units) throw badMetadata(path, `it gives no ${quantity}_MULT_${bandKey} or ${quantity}_ADD_${bandKey}`);
  return units;
}

function sensorOf(path: string, values: Values): { satellite: number; bands: readonly SensorBand[] } {
  const satellite = Number(/^LANDSAT_?([1-9])$/i.exec(values.get('SPACECRAFT_ID') ?? '')?.[1]);
  const sensor = values.get('SENSOR_ID') ?? '';
  if (satellite && /^(MSS|TM|ETM|OLI|TIRS)/.test(sensor))
    return { satellite, bands: landsatBands(satellite, sensor === 'MSS') };
  throw new InputError(
    'unsupported',
    `${path} names no satellite and sensor of Landsat 1 to 9, so its bands are not known. Give the band files instead.`,
  );
}

async function spectralBands(
  metadata: Metadata,
  values: Values,
  level: number,
  sensorBands: readonly SensorBand[],
): Promise<ListedBand[]> {
  const bands: ListedBand[] = [];
  for (const band of sensorBands) {
    const bandKey = level === 2 && isThermal(band) ? `BAND_ST_${band.name}` : `BAND_${band.name.slice(1)}`;
    const fileName = values.get(`FILE_NAME_${bandKey}`);
    if (!fileName) continue;
    const units =
      level === 2 ? level2Units(metadata.file.path, values, band, bandKey) : level1Units(values, band, bandKey);
    bands.push({ ...band, nodata: 0, units, fileName, file: await findListed(metadata, fileName), index: 0 });
  }
  return bands;
}

async function qualityBands(metadata: Metadata, values: Values): Promise<ListedBand[]> {
  const bands: ListedBand[] = [];
  for (const [key, name] of Object.entries(QUALITY_BANDS)) {
    const fileName = values.get(key);
    if (fileName) bands.push({ name, isExtra: true, fileName, file: await findListed(metadata, fileName), index: 0 });
  }
  return bands;
}

/** Before the collections, Landsat 8's BQA had other bits, and the other satellites had none. */
function maskMeaningOf(collection: number | undefined): MaskMeaning | undefined {
  if (collection === undefined) return undefined;
  return collection === 1 ? BQA : QA_PIXEL;
}

function whyNoCloudMask(meaning: MaskMeaning | undefined): string {
  if (meaning) return `Its quality band (${meaning.name}) is absent.`;
  return "Scenes from before Landsat's Collection 1 have no quality band that landsift reads.";
}

export async function readLandsat(metadata: Metadata): Promise<Contents> {
  const { path } = metadata.file;
  const mtl = parseMtl(path, await metadata.file.read());
  const level = levelOf(mtl);
  const values = ownValues(mtl, level);
  const sensor = sensorOf(path, values);
  const collection = parseNumber(values.get('COLLECTION_NUMBER'));

  const spectral = await spectralBands(metadata, values, level, sensor.bands);
  const quality = await qualityBands(metadata, values);
  const meaning = maskMeaningOf(collection);
  const listed = quality.find(({ name }) => name === meaning?.name);
  const masks: ListedMask[] =
    meaning && listed ? [{ ...meaning, fileName: listed.fileName, file: listed.file, index: 0 }] : [];
  const layers = chooseLayers([...spectral, ...quality], masks, undefined);

  const [wrsPath, wrsRow] = ['WRS_PATH', 'WRS_ROW'].map((key) => parseNumber(values.get(key)));
  return {
    name: values.get('LANDSAT_PRODUCT_ID') ?? values.get('LANDSAT_SCENE_ID') ?? '',
    title: `Landsat ${sensor.satellite}${collection ? ` Collection ${collection}` : ''} level ${level}`,
    facts: knownFacts({
      date: values.get('DATE_ACQUIRED'),
      sensor: values.get('SENSOR_ID'),
      tile: wrsPath && wrsRow ? `path ${wrsPath}, row ${wrsRow}` : undefined,
      cloudCover: cloudCoverText(parseNumber(values.get('CLOUD_COVER'))),
      sunElevation: values.get('SUN_ELEVATION'),
    }),
    ...layers,
    whyNoCloudMask: layers.cloudMasks.length > 0 ? undefined : whyNoCloudMask(meaning),
  };
}
