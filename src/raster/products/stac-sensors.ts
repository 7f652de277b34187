// What landsift knows of the sensor behind a STAC item. Catalogues often leave out the scale, the offset and nodata.

import type { Units } from '../units.js';
import { parseNumber } from './metadata-values.js';
import {
  BQA,
  baselineHasOffset,
  FMASK,
  fixedLandsatUnits,
  isThermal,
  landsatBands,
  type MaskMeaning,
  QA_PIXEL,
  SCL,
  SENTINEL2_BANDS,
  type SensorBand,
  UNIT,
} from './sensors.js';
import { type Item, type ItemLayer, propertyText } from './stac-item.js';

export interface ItemSensor {
  title: string;
  bands: readonly SensorBand[];
  /** Its own name for the band with this number, such as "4", "04" or "8A". */
  nameOf(number: string): string;
  /** For a layer whose item gives none. */
  nodata?: number;
  unitsOf(layer: ItemLayer, band: SensorBand): Units | undefined;
  /** Why those units may be wrong. */
  doubtOf?(layer: ItemLayer): string | undefined;
  mask: MaskMeaning;
  /** The names of the quality bands that may be asked for as bands. */
  qualityBands: readonly string[];
  baseline?: string;
}

const SENTINEL2_SCALE = 1e-4;
const SENTINEL2_OFFSET = -0.1;
const PRODUCT_ID_KEYS = ['s2:product_uri', 'sentinel:product_id', 's2:tile_id', 's2:granule_id'];

export function statedUnits({ scale, offset, unit }: ItemLayer, knownUnit?: string): Units | undefined {
  if (scale === undefined && offset === undefined) return undefined;
  return { scale: scale ?? 1, offset: offset ?? 0, unit: knownUnit ?? unit };
}

function platformOf(item: Item): string {
  return propertyText(item, 'platform', 'eo:platform', 'constellation');
}

/** Such as "04.00". */
function baselineOf(item: Item): string | undefined {
  const stated = propertyText(item, 's2:processing_baseline', 'sentinel:processing_baseline');
  if (parseNumber(stated) !== undefined) return stated;
  const names = [item.id, ...PRODUCT_ID_KEYS.map((key) => propertyText(item, key))];
  const inName = /_N(\d\d)\.?(\d\d)(?!\d)/.exec(names.join(' '));
  if (inName) return `${inName[1]}.${inName[2]}`;
  return /^\d\d\.\d\d$/.exec(propertyText(item, 'processing:version'))?.[0];
}

function baselineOffset(baseline: string | undefined): number | undefined {
  if (baseline === undefined) return undefined;
  return baselineHasOffset(baseline) ? SENTINEL2_OFFSET : 0;
}

function sentinel2(item: Item): ItemSensor {
  const names = [propertyText(item, 's2:product_type', 'product:type'), item.id, item.collection];
  const level = /(?:MSIL?|[_-]L)(1C|2A)(?![A-Z\d])/.exec(names.join(' ').toUpperCase())?.[1];
  const baseline = baselineOf(item);
  const satellite = /2([A-Z])$/.exec(platformOf(item).toUpperCase())?.[1] ?? '';
  const sensor: ItemSensor = {
    title: `Sentinel-2${satellite}${level ? ` level ${level}` : ''}`,
    bands: SENTINEL2_BANDS,
    nameOf: (number) => `B${number.padStart(2, '0')}`,
    unitsOf: (layer) => statedUnits(layer),
    mask: SCL,
    qualityBands: [],
    baseline,
  };
  // Composites and other producers' corrections have their own units and nodata.
  if (!level) return sensor;

  const unit = level === '2A' ? UNIT.surface : UNIT.topOfAtmosphere;
  const offsetOfBaseline = baselineOffset(baseline);
  // Earth Search takes the offset out of its older collections' GeoTIFFs, and yet lists it in their raster:bands.
  const applied = item.properties['earthsearch:boa_offset_applied'] ?? item.properties['sentinel:boa_offset_applied'];
  const lostOffset = (layer: ItemLayer): boolean => applied === true && !layer.isJp2;
  return {
    ...sensor,
    nodata: 0,
    unitsOf(layer) {
      const scale = layer.scale ?? SENTINEL2_SCALE;
      if (scale !== SENTINEL2_SCALE) return statedUnits(layer, unit);
      const offset = lostOffset(layer) ? 0 : (layer.offset ?? offsetOfBaseline);
      return offset === undefined ? statedUnits(layer, unit) : { scale, offset, unit };
    },
    doubtOf(layer) {
      if (lostOffset(layer)) return undefined;
      const remedy = 'Check that dark water has a reflectance near 0.';
      if (applied === false && offsetOfBaseline && !layer.isJp2) {
        return `Earth Search says that its offset is still in the pixels, which is untrue of some such items. ${remedy} If not, use the collection sentinel-2-c1-l2a.`;
      }
      if (layer.offset === undefined && baseline === undefined)
        return `It gives neither an offset nor a processing baseline. ${remedy}`;
      const disagrees =
        layer.offset !== undefined && offsetOfBaseline !== undefined && layer.offset !== offsetOfBaseline;
      return disagrees
        ? `Its offset of ${layer.offset} is used, although baseline ${baseline} has ${offsetOfBaseline}. ${remedy}`
        : undefined;
    },
  };
}

function landsat(item: Item, satellite: number): ItemSensor {
  const instruments = JSON.stringify([item.properties.instruments, item.properties['eo:instrument']]);
  const isMss = /^LM0/.test(item.id) || /mss/i.test(instruments);
  const level = parseNumber(/_L([12])[A-Z]{2}_/.exec(`${item.id} _${propertyText(item, 'landsat:correction')}_`)?.[1]);
  const collection = parseNumber(
    propertyText(item, 'landsat:collection_number') || /_(0\d)_(T\d|RT)/.exec(item.id)?.[1],
  );
  const knownUnit = (band: SensorBand): string | undefined => {
    // At level 1, a catalogue may scale to radiance or to reflectance.
    if (level !== 2) return undefined;
    return isThermal(band) ? UNIT.temperature : UNIT.surface;
  };
  const mask = collection === 1 ? BQA : QA_PIXEL;
  return {
    title: `Landsat ${satellite}${collection ? ` Collection ${collection}` : ''}${level ? ` level ${level}` : ''}`,
    bands: landsatBands(satellite, isMss),
    nameOf: (number) => `B${number.replace(/^0/, '')}`,
    // Collection 1's level 2 had -9999.
    nodata: level === 1 || (level === 2 && collection === 2) ? 0 : undefined,
    unitsOf(layer, band) {
      const fixed = level === undefined ? undefined : fixedLandsatUnits(band, { satellite, level, collection });
      return statedUnits(layer, layer.scale === fixed?.scale ? fixed?.unit : knownUnit(band)) ?? fixed;
    },
    mask,
    qualityBands: [mask.name, 'QA_RADSAT', 'SR_QA_AEROSOL', 'SR_CLOUD_QA', 'ST_QA'],
  };
}

function platformSensor(item: Item): ItemSensor | undefined {
  const platform = platformOf(item);
  if (/^(sentinel[ _-]?2|S2[A-Z]$)/i.test(platform) || /^S2[A-Z]_/.test(item.id)) return sentinel2(item);
  const satellite = /^landsat[ _-]?([1-9])$/i.exec(platform) ?? /^L[COTEM]0([1-9])_/.exec(item.id);
  return satellite ? landsat(item, Number(satellite[1])) : undefined;
}

/** Undefined for any sensor but Sentinel-2's and Landsat's. */
export function sensorOf(item: Item): ItemSensor | undefined {
  const sensor = platformSensor(item);
  return sensor && /^HLS\./.test(item.id) ? { ...sensor, mask: FMASK } : sensor;
}
