// The tools that keep a scene's values: stack, convert and clip.

import { DATA_TYPES, type DataType, isFloat, valueRange } from '../../../kernels/samples.js';
import { canBeInvalid } from '../../../kernels/validity/simd.js';
import { InputError, note, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { counted, listed, quoted } from '../../base/wording.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { hooksOf, notifier } from '../../pipeline/job.js';
import type { CropOptions } from '../../raster/crop.js';
import { coveringWindow, intersection, type Window, wholeWindow } from '../../raster/grid.js';
import { isKnownIndex } from '../../raster/recipe/derive.js';
import { type OpenScene, openScene } from '../../raster/recipe/open-scene.js';
import { type SceneOptions, sceneRequestOf, type UnscaleOptions } from '../../raster/recipe/options.js';
import { isJointNodata } from '../../raster/recipe/own-masks.js';
import { isPixelStep, mayHaveGaps, type Scene } from '../../raster/scene.js';
import { extentOfShapes } from '../../vector/features.js';
import { readVector, vectorPaths } from '../../vector/read-vector.js';
import { missesRaster, toPixelSpace } from '../../vector/reproject.js';
import type { VectorOptions } from '../../vector/vector-file.js';
import { type Copied, inheritedMeaning, inheritedType, isWholeFile } from './inherit.js';
import { type Meaning, type RasterOutputOptions, type RasterSummary, runTool, type Shape } from './run-tool.js';
import { freeValue } from './used-values.js';

export interface ConvertOptions extends SceneOptions, UnscaleOptions, RasterOutputOptions {
  /** A product, one file, or several that are the bands of one scene. */
  rasters: readonly string[];
  /** By default, the smallest that holds every band's type. */
  type?: DataType;
  /** The output's nodata value. By default the input's. */
  outputNodata?: number;
}

export interface ClipOptions extends ConvertOptions, CropOptions, Pick<VectorOptions, 'layer' | 'labelsCrs'> {
  /** A vector file. Pixels outside its polygons become nodata. */
  polygons?: string;
  allTouched?: boolean;
}

export function fits(dataType: DataType, value: number): boolean {
  return isFloat(dataType) ? !(Math.abs(value) > valueRange(dataType)[1] * 1.000001) : canBeInvalid(dataType, value);
}

/** `hasGaps` says that pixels will be invalid for another reason than their own value. */
function chooseNodata(
  scene: Scene,
  { dataType, categories = [] }: Meaning,
  given: number | undefined,
  hasGaps: boolean,
): number | undefined {
  if (given !== undefined) {
    if (fits(dataType, given)) return given;
    throw new InputError(
      'bad-option',
      `--output-nodata is ${given}, which ${dataType} cannot hold. Give another value or type.`,
    );
  }
  // A value that the band's own type cannot hold, such as -1 for bytes, marks no pixel.
  const declared = scene.bands.flatMap(({ image, nodata }) =>
    nodata !== undefined && (isFloat(image.dataType) || fits(image.dataType, nodata)) ? nodata : [],
  );
  // A computed value may well be 0 or another band's nodata value.
  const isComputed = isFloat(dataType) && scene.bands.some(({ image }) => isPixelStep(image));
  const kept = isComputed ? undefined : declared.find((value) => fits(dataType, value));
  const losesNaN = !isFloat(dataType) && scene.bands.some(({ image }) => isFloat(image.dataType));
  if (kept !== undefined || !(hasGaps || losesNaN || declared.length > 0)) return kept;
  return (
    freeValue(
      dataType,
      categories.map(({ value }) => value),
    ) ?? valueRange(dataType)[0]
  );
}

async function cutline(
  { reference, grid }: Scene,
  path: string,
  options: Pick<ClipOptions, 'layer' | 'labelsCrs' | 'onNotice'>,
): Promise<{ shapes: Shape[]; bounds: Window }> {
  const layer = await readVector(path, options);
  if (!layer.features.some(({ geometry }) => geometry.polygons.length > 0)) {
    throw new InputError(
      'bad-vector',
      `${path} has no polygon to clip with. Buffer its points or lines, or pass --bbox.`,
    );
  }
  const shapeless = layer.features.flatMap(({ geometry, row }, index) =>
    geometry.polygons.some((rings) => rings.some((ring) => ring.length > 0)) ? [] : (row ?? index + 1),
  );
  if (shapeless.length > 0) {
    const features = counted(shapeless.length, layer.coordinateFields ? 'row' : 'feature');
    const message = `${path}: left out ${features} with no polygon (number ${listed(shapeless, 5)}).`;
    notifier(options)(warning('features-skipped', message));
  }
  const placed = await toPixelSpace(layer, reference, notifier(options));
  const shapes = placed.flatMap((geometry) =>
    geometry?.polygons.length ? [{ geometry: { ...geometry, points: [] }, value: 1 }] : [],
  );
  const boundsOf = (some: Shape[]): Window | undefined =>
    intersection(coveringWindow(extentOfShapes(some.map(({ geometry }) => geometry))), wholeWindow(grid));
  const inside = shapes.filter((shape) => boundsOf([shape]));
  const bounds = inside.length > 0 && boundsOf(inside);
  if (!bounds) throw new InputError('labels-miss', missesRaster(layer, reference));
  return { shapes: inside, bounds };
}

/** `scene.area` is copied, unless only polygons say what to copy. */
export async function copyBands(
  scene: Copied & Pick<OpenScene, 'area'>,
  options: Omit<ClipOptions, 'rasters'>,
): Promise<RasterSummary> {
  const { polygons, type, allTouched = false } = options;
  if (type !== undefined && !DATA_TYPES.includes(type)) {
    throw new InputError('bad-option', `--type is ${quoted(type)}. Give one of ${DATA_TYPES.join(', ')}.`);
  }
  const notify = notifier(options);
  const hasFractions =
    (options.unscale && scene.bands.some(({ image }) => isPixelStep(image))) || options.addBands?.some(isKnownIndex);
  if (type !== undefined && !isFloat(type) && hasFractions)
    notify(
      warning(
        'values-rounded',
        `--type ${type} rounds physical values and indices to whole numbers. Leave it out to keep their fractions.`,
      ),
    );

  const cut = polygons === undefined ? undefined : await cutline(scene, polygons, options);
  const area = cut && !options.bbox && !options.window ? cut.bounds : scene.area;

  const meaning = inheritedMeaning(scene, type ?? inheritedType(scene));
  const alphaBand = meaning.hasAlpha ? scene.bands.length - 1 : undefined;
  // An alpha band that is copied goes on masking by itself, and so do NODATA_VALUES where all values stay.
  if (alphaBand !== undefined) scene.masks = scene.masks.filter(({ image }) => image !== scene.bands[alphaBand].image);
  const { NODATA_VALUES } = scene.reference.metadata;
  if (NODATA_VALUES && isWholeFile(scene) && type === undefined && scene.masks.some(isJointNodata)) {
    meaning.metadata.NODATA_VALUES = NODATA_VALUES;
    scene.masks = scene.masks.filter((mask) => !isJointNodata(mask));
  }
  const hasGaps =
    alphaBand === undefined ? cut !== undefined || mayHaveGaps(scene, scene.grid) : scene.masks.length > 0;
  meaning.nodata = chooseNodata(scene, meaning, options.outputNodata, hasGaps);
  const operation = { kind: 'copy', keepsOnlyShapes: cut !== undefined, allTouched, alphaBand } as const;
  // A band that keeps its type and its nodata value cannot have that value in a valid pixel.
  const isUnchanged = scene.bands.every(
    ({ image, nodata }) => image.dataType === meaning.dataType && Object.is(nodata, meaning.nodata),
  );
  const mayChangeNodata = options.outputNodata === undefined && meaning.nodata !== undefined && !isUnchanged;
  const inputs = polygons ? vectorPaths(polygons) : [];
  const summary = await runTool(
    { scene, area, operation, meaning, shapes: cut?.shapes, inputs, mayChangeNodata },
    options,
  );
  const isInherited =
    Object.is(Number(summary.nodata), meaning.nodata) &&
    scene.bands.some(({ nodata }) => Object.is(nodata, meaning.nodata));
  if (mayChangeNodata && !isInherited)
    notify(note('nodata-chosen', `Pixels without data get the value ${summary.nodata}. --output-nodata sets another.`));
  return summary;
}

/** Writes a scene as one GeoTIFF. Several rasters are stacked on the finest of their grids. */
export async function convert(options: ConvertOptions): Promise<RasterSummary> {
  checkOptions(options, ['rasters', 'output']);
  return usingArchives(async () =>
    copyBands(await openScene(sceneRequestOf(options), { ...hooksOf(options), isCopied: true }), options),
  );
}

/** Cuts a scene to a box or to polygons. */
export async function clip(options: ClipOptions): Promise<RasterSummary> {
  if (!options.bbox && !options.window && options.polygons === undefined) {
    throw new InputError('bad-option', 'There is nothing to clip with. Pass --polygons, --bbox or --window.');
  }
  if (options.polygons === undefined && (options.allTouched || (options.layer ?? options.labelsCrs) !== undefined))
    throw new InputError(
      'bad-option',
      '--all-touched, --layer and --labels-crs are for polygons. Pass --polygons, or leave them out.',
    );
  return convert(options);
}
