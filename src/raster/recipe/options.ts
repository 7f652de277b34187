// The options that say how a job's rasters make a scene.

import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { parseOptions } from '../../base/options.js';
import { quoted } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import type { CropOptions } from '../crop.js';
import { type MaskRule, MOST_BIT } from '../mask-rule.js';

export interface MaskOption {
  path: string;
  /** Leave out these values, such as `[3, '8-10']`. Without `values` and `bits`, 0 is left out. */
  values?: readonly (number | string)[];
  /** Leave out the values that have any of these bits, such as `['0-4']`. */
  bits?: readonly (number | string)[];
}

export interface SceneOptions {
  /** The bands to use, in order: by number (from 1), by name, or as "red", "nir" and the like. All by default. */
  bands?: readonly (string | number)[];
  /** The nodata value of bands whose file declares none. */
  nodata?: number;
  /** A raster that is 0 or nodata wherever pixels are to be left out. */
  mask?: string;
  /** Further masks, such as quality bands. */
  masks?: readonly MaskOption[];
  /** Use the pixels under the files' own masks and alpha bands too. */
  ignoreMask?: boolean;
  /** False keeps the pixels that a product's quality band calls cloud. */
  cloudMask?: boolean;
  /** The rasters are tiles of one scene. Where they overlap, the first valid value counts. */
  mosaic?: boolean;
  /** The side of a pixel, in the CRS's units. By default that of the finest band. */
  resolution?: number;
  /** For bands that declare none: physical = stored * scale + offset. One for all bands, or one for each. */
  scale?: number | readonly number[];
  offset?: number | readonly number[];
  /** Bands to derive from physical values: "ndvi", "ndwi", "ndbi", "nbr", "evi", or such as "r=B11/B8". */
  addBands?: readonly string[];
}

export interface UnscaleOptions {
  /** Give physical values in place of the stored ones. */
  unscale?: boolean;
}

const items = z.readonly(z.array(z.union([z.string(), z.number()])));
const numbers = z.union([z.number(), z.readonly(z.array(z.number()))], 'should be a number, or one for each band');

/** All but `nodata`, which may be NaN, and so has no place in JSON. */
export const SCENE_SHAPES = {
  bands: items,
  mask: z.string(),
  masks: z.readonly(z.array(z.object({ path: z.string(), values: z.optional(items), bits: z.optional(items) }))),
  ignoreMask: z.boolean(),
  cloudMask: z.boolean(),
  mosaic: z.boolean(),
  resolution: z.number(),
  scale: numbers,
  offset: numbers,
  addBands: z.readonly(z.array(z.string())),
  unscale: z.boolean(),
};

const sceneSchema = z.partial(z.object(SCENE_SHAPES));

export interface ParsedMask {
  path: string;
  leavesOut?: MaskRule;
}

function rangesOf(list: NonNullable<MaskOption['values']>, flag: string): [number, number][] {
  const ranges = list.map((item): [number, number] => {
    const [, first, last = first] = /^\s*(-?\d+(?:\.\d+)?)\s*(?:-\s*(-?\d+(?:\.\d+)?)\s*)?$/.exec(String(item)) ?? [];
    if (Number(first) <= Number(last)) return [Number(first), Number(last)];
    throw new InputError(
      'bad-option',
      `${flag} has ${quoted(String(item))}. Give numbers or rising ranges, such as 3,8-10.`,
    );
  });
  if (ranges.length === 0)
    throw new InputError('bad-option', `${flag} is empty. Give numbers or ranges, such as 3,8-10.`);
  return ranges;
}

function bitsOf(list: NonNullable<MaskOption['bits']>): number[] {
  const ranges = rangesOf(list, '--mask-bits');
  if (!ranges.flat().every((bit) => Number.isInteger(bit) && bit >= 0 && bit <= MOST_BIT))
    throw new InputError('bad-option', `--mask-bits is ${list.join(',')}. Give bits from 0 to ${MOST_BIT}.`);
  return ranges.flatMap(([first, last]) => range(last + 1).slice(first));
}

export function masksOf({ mask, masks = [] }: SceneOptions): ParsedMask[] {
  const all: MaskOption[] = [...(mask === undefined ? [] : [{ path: mask }]), ...masks];
  return all.map(({ path, values, bits }) => {
    const leavesOut = { values: values && rangesOf(values, '--mask-values'), bits: bits && bitsOf(bits) };
    return values || bits ? { path, leavesOut } : { path };
  });
}

export function maskPathsOf(options: SceneOptions): string[] {
  return masksOf(options).map(({ path }) => path);
}

/** Checks and gives the part of a job's options that says how to read its scenes. */
export function sceneOptionsOf(options: SceneOptions & UnscaleOptions): SceneOptions & UnscaleOptions {
  const own = parseOptions(sceneSchema, options);
  if (own.resolution !== undefined && own.resolution <= 0)
    throw new InputError('bad-option', `--resolution is ${own.resolution}. Give the side of a pixel, above 0.`);
  if ([own.scale].flat().includes(0))
    throw new InputError(
      'bad-option',
      '--scale is 0, which would make all values equal. Give another, such as 0.0001.',
    );
  masksOf(own);
  return { ...own, nodata: options.nodata };
}

export interface SceneRequest extends SceneOptions, UnscaleOptions, CropOptions {
  /** A product, one multi-band file, a file for each band, or with `mosaic` the tiles. */
  rasters: readonly string[];
}

/** The same, with the rasters and the part of them that is wanted. */
export function sceneRequestOf(options: SceneRequest): SceneRequest {
  const { rasters, bbox, window } = options;
  return { rasters, bbox, window, ...sceneOptionsOf(options) };
}
