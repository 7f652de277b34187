import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { hooksOf } from '../../pipeline/job.js';
import { openOneBand } from '../../raster/recipe/one-band.js';
import type { SceneOptions } from '../../raster/recipe/options.js';
import { fits } from './copy.js';
import { inheritedMeaning } from './inherit.js';
import { type RasterOutputOptions, type RasterSummary, runTool } from './run-tool.js';

export interface MajorityOptions extends SceneOptions, RasterOutputOptions {
  raster: string;
  /** Of the disc that votes, in pixels. 1, the default, is 3 x 3. */
  radius?: number;
  /** The code for a tie. By default the pixel keeps its class. */
  undecidedCode?: number;
  /** Change only pixels whose class has at most this many pixels in the disc, their own included. */
  isolated?: number;
}

const MAX_RADIUS = 50;

/** Gives each pixel the commonest class around it. Nodata neither votes nor changes. */
export async function majority(options: MajorityOptions): Promise<RasterSummary> {
  checkOptions(options, ['raster', 'output']);
  const { radius = 1, undecidedCode, isolated } = options;
  if (!Number.isInteger(radius) || radius < 1 || radius > MAX_RADIUS) {
    throw new InputError('bad-option', `--radius is ${radius}. Give a whole number from 1 to ${MAX_RADIUS}.`);
  }
  if (isolated !== undefined && !(Number.isInteger(isolated) && isolated >= 1)) {
    throw new InputError('bad-option', `--isolated is ${isolated}. Give a whole number from 1.`);
  }
  const scene = await openOneBand(options.raster, options, hooksOf(options));
  const [
    {
      image: { dataType },
      nodata,
    },
  ] = scene.bands;
  const meaning = { ...inheritedMeaning(scene, dataType), nodata, holdsClasses: true };

  if (undecidedCode !== undefined) {
    if (!fits(dataType, undecidedCode) || scene.reference.classNames.has(undecidedCode)) {
      throw new InputError(
        'bad-option',
        `--undecided-code ${undecidedCode} is a class's code, or does not fit ${dataType}. Choose another.`,
      );
    }
    if (meaning.categories?.length && undecidedCode !== nodata)
      meaning.categories.push({ value: undecidedCode, name: 'undecided', rgb: [64, 64, 64] });
  }
  return runTool(
    { scene, operation: { kind: 'majority', radius, undecidedCode, isolatedThreshold: isolated }, meaning },
    options,
  );
}
