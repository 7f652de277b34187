// What is known of Sentinel-2 and Landsat without any metadata: their bands, and what their quality bands mean.
import { range } from '../../math/integers.js';
import type { MaskRule } from '../mask-rule.js';
import type { Units } from '../units.js';

export interface SensorBand {
  name: string;
  role?: string;
  isExtra: boolean;
}

export interface MaskMeaning {
  name: string;
  leavesOut: MaskRule;
  noData: MaskRule;
}

export const UNIT = {
  surface: 'surface reflectance',
  topOfAtmosphere: 'top-of-atmosphere reflectance',
  radiance: 'W/(m2 sr um)',
  temperature: 'K',
};

const usual = (name: string, role: string): SensorBand => ({ name, role, isExtra: false });
const extra = (name: string, role?: string): SensorBand => ({ name, role, isExtra: true });

/** A band's position here is its band_id in the metadata. */
export const SENTINEL2_BANDS: readonly SensorBand[] = [
  extra('B01', 'coastal'),
  usual('B02', 'blue'),
  usual('B03', 'green'),
  usual('B04', 'red'),
  usual('B05', 'rededge1'),
  usual('B06', 'rededge2'),
  usual('B07', 'rededge3'),
  usual('B08', 'nir'),
  usual('B8A', 'nir08'),
  extra('B09', 'nir09'),
  extra('B10', 'cirrus'),
  usual('B11', 'swir16'),
  usual('B12', 'swir22'),
];

/** Whether ESA's products of this processing baseline have an offset. Sen2Cor calls all its own products 99.99. */
export function baselineHasOffset(baseline: string): boolean {
  return Number(baseline) >= 4 && Number(baseline) < 99;
}

const OLI_BANDS = [
  usual('B1', 'coastal'),
  usual('B2', 'blue'),
  usual('B3', 'green'),
  usual('B4', 'red'),
  usual('B5', 'nir'),
  usual('B6', 'swir16'),
  usual('B7', 'swir22'),
  extra('B8', 'pan'),
  extra('B9', 'cirrus'),
  extra('B10', 'lwir11'),
  extra('B11', 'lwir12'),
];

/** ETM+ adds the panchromatic band, and at level 1 has the thermal band twice: at low gain, and at high gain. */
const TM_BANDS = [
  usual('B1', 'blue'),
  usual('B2', 'green'),
  usual('B3', 'red'),
  usual('B4', 'nir'),
  usual('B5', 'swir16'),
  extra('B6', 'lwir'),
  extra('B6_VCID_1', 'lwir'),
  extra('B6_VCID_2'),
  usual('B7', 'swir22'),
  extra('B8', 'pan'),
];

const MSS_ROLES = ['green', 'red', 'rededge', 'nir'];

export function landsatBands(satellite: number, isMss: boolean): readonly SensorBand[] {
  if (!isMss) return satellite >= 8 ? OLI_BANDS : TM_BANDS;
  // On the first three satellites, another instrument had the numbers 1 to 3.
  const first = satellite <= 3 ? 4 : 1;
  return MSS_ROLES.map((role, index) => usual(`B${first + index}`, role));
}

export function isThermal({ name, role }: SensorBand): boolean {
  return name.includes('VCID') || (role?.startsWith('lwir') ?? false);
}

/** The units that are the same in every scene of a kind. Those of the older sensors' level 1 differ by scene. */
export function fixedLandsatUnits(
  band: SensorBand,
  { satellite, level, collection }: { satellite: number; level: number; collection?: number },
): Units | undefined {
  if (level === 2 && collection === 2) {
    if (isThermal(band)) return { scale: 0.00341802, offset: 149, unit: UNIT.temperature };
    return { scale: 2.75e-5, offset: -0.2, unit: UNIT.surface };
  }
  if (level === 1 && satellite >= 8 && !isThermal(band))
    return { scale: 2e-5, offset: -0.1, unit: UNIT.topOfAtmosphere };
  return undefined;
}

/** No data, defective, cloud shadow, cloud of medium and of high probability, and cirrus. */
export const SCL: MaskMeaning = {
  name: 'SCL',
  leavesOut: {
    values: [
      [0, 1],
      [3, 3],
      [8, 10],
    ],
  },
  noData: { values: [[0, 0]] },
};

/** Fill, dilated cloud, cirrus, cloud and cloud shadow. */
export const QA_PIXEL: MaskMeaning = { name: 'QA_PIXEL', leavesOut: { bits: [0, 1, 2, 3, 4] }, noData: { bits: [0] } };

/** Collection 1 uses the lowest 13 bits. */
const BQA_VALUE_COUNT = 2 ** 13;

/** The values in which a pair of bits is 11, which stands for high confidence. */
function highConfidence(lowerBit: number): [number, number][] {
  const period = 4 * 2 ** lowerBit;
  return range(BQA_VALUE_COUNT / period).map((step) => [(step + 0.75) * period, (step + 1) * period - 1]);
}

/** Collection 1: fill (bit 0), cloud (bit 4), cloud shadow (bits 7 and 8) and cirrus (bits 11 and 12). */
export const BQA: MaskMeaning = {
  name: 'BQA',
  leavesOut: { bits: [0, 4], values: [...highConfidence(7), ...highConfidence(11)] },
  noData: { bits: [0] },
};

/** Of the harmonised Landsat and Sentinel-2 products: cloud, its surroundings, and shadow. All bits mark fill. */
export const FMASK: MaskMeaning = { name: 'Fmask', leavesOut: { bits: [1, 2, 3] }, noData: { values: [[255, 255]] } };
