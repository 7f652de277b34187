// The flags that say how rasters make a scene.

import { InvalidArgumentError, Option } from 'commander';
import { refuseFlags } from '../../base/flags.js';
import type { MaskOption, SceneOptions, UnscaleOptions } from '../../raster/recipe/options.js';
import { parseList, parseNodata, parseNumber, parseNumbers, threadsOption } from './options.js';

/** The flag's values go under the library's name for them. */
function storedAs(name: keyof SceneOptions, option: Option): Option {
  option.attributeName = () => name;
  return option;
}

/** A rule adds to the mask before it. */
function maskRuleOption(key: 'values' | 'bits', description: string): Option {
  const addRule = (text: string, masks: MaskOption[] = []): MaskOption[] => {
    const last = masks.at(-1);
    if (!last) throw new InvalidArgumentError('Put it after the --mask that it is for.');
    return [...masks.slice(0, -1), { ...last, [key]: [...(last[key] ?? []), ...parseList(text)] }];
  };
  return storedAs('masks', new Option(`--mask-${key} <list>`, description).argParser(addRule));
}

export function bandsOption(): Option {
  return new Option('--bands <list>', 'bands to use, by number, name or colour: 1-5 or B4,B8 or red,nir').argParser(
    parseList,
  );
}

export function validityOptions(): Option[] {
  const addMask = (path: string, masks: MaskOption[] = []): MaskOption[] => [...masks, { path }];
  return [
    new Option('--nodata <value>', 'nodata value for inputs that declare none').argParser(parseNodata),
    storedAs(
      'masks',
      new Option(
        '--mask <file>',
        'raster that is 0 or nodata where pixels are to be left out; may be repeated',
      ).argParser(addMask),
    ),
    maskRuleOption('values', 'the --mask before it leaves out these values instead: 3,8-10'),
    maskRuleOption('bits', 'or the values with any of these bits: 0-4'),
    new Option('--ignore-mask', "use the pixels under the files' own masks and alpha bands too"),
  ];
}

/** For a command that reads class maps. */
export function mapOptions(): Option[] {
  return [bandsOption(), ...validityOptions(), threadsOption()];
}

export function addBandOption(): Option {
  const description = "derive a band: ndvi, ndwi, ndbi, nbr, evi or such as 'r=B11/B8'; may be repeated";
  // A formula has commas of its own, so only a list of plain words is split.
  const add = (text: string, earlier: string[] = []): string[] => [
    ...earlier,
    ...(/^[a-z, ]+$/i.test(text) ? parseList(text) : [text]),
  ];
  return storedAs('addBands', new Option('--add-band <band>', description).argParser(add));
}

export function recipeOptions(): Option[] {
  return [
    new Option('--no-cloud-mask', "keep the pixels that a product's quality band calls cloud or shadow"),
    new Option('--mosaic', 'the rasters are tiles of one scene'),
    new Option('--resolution <size>', "the side of a pixel, in the CRS's units (default: the finest band's)").argParser(
      parseNumber,
    ),
    new Option('--scale <list>', 'for bands that declare none: physical = stored x scale + offset').argParser(
      parseNumbers,
    ),
    new Option('--offset <list>', 'likewise; one for all bands, or one for each').argParser(parseNumbers),
    addBandOption(),
  ];
}

export function sceneOptions(): Option[] {
  return [bandsOption(), ...validityOptions(), ...recipeOptions(), threadsOption()];
}

export function unscaleOption(description = 'give physical values, with scale and offset applied'): Option {
  return new Option('--unscale', description);
}

/** For a run on tables. --nodata serves them too. */
export function refuseSceneFlags(flags: SceneOptions & UnscaleOptions, reason: string): void {
  const { bands, masks, ignoreMask, cloudMask, mosaic, resolution, scale, offset, addBands, unscale } = flags;
  const given = {
    bands,
    mask: masks,
    ignoreMask,
    noCloudMask: cloudMask === false,
    mosaic,
    resolution,
    scale,
    offset,
    addBand: addBands,
    unscale,
  };
  refuseFlags(given, Object.keys(given) as (keyof typeof given)[], reason);
}
