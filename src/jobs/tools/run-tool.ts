// What all raster tools share: plan the windows, run an operation on them, and write the result.

import { bytesPerSample, type DataType, isFloat, sharedPlane } from '../../../kernels/samples.js';
import { InputError, warning } from '../../base/errors.js';
import { counted, quoted } from '../../base/wording.js';
import type { Category } from '../../formats/aux-xml.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import type { Grid, RasterFile } from '../../formats/raster-file.js';
import { OUTPUT_CODECS, type TileFormat } from '../../formats/tiff/encode-tiles.js';
import type { TiffDescription } from '../../formats/tiff/writer.js';
import { sum } from '../../math/matrix.js';
import { chooseColors, rgbOf } from '../../models/colors.js';
import { onCpu } from '../../pipeline/backend.js';
import { jobOptionsOf, notifier } from '../../pipeline/job.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { type CogOptions, RasterOutput, withLegend } from '../../pipeline/raster-output.js';
import { planWindows, windowWork } from '../../pipeline/windows.js';
import type { FileBand } from '../../raster/bands.js';
import { cropGrid, type Window, wholeWindow } from '../../raster/grid.js';
import { outputGrid } from '../../raster/output-grid.js';
import { bytesPerPixel, pathsOf, type Scene } from '../../raster/scene.js';
import { type Geometry, partCount } from '../../vector/features.js';
import { indexShapes } from '../../vector/shape-index.js';
import { warnOfLostColors } from './colors.js';
import type { BurntShapes, Operation } from './operations.js';
import type { ToolJob, ToolResult } from './tool-lane.js';
import { freeValue, newUsedValues } from './used-values.js';

export interface RasterOutputOptions extends CogOptions {
  /** The GeoTIFF to write. */
  output: string;
  /** Deflate by default. */
  compress?: TileFormat['codec'];
  /** How the overviews of `cog` are made. By default 'nearest' for a map with colours or names, and else 'average'. */
  resampling?: 'nearest' | 'average';
  overwrite?: boolean;
}

export interface RasterSummary {
  output: string;
  width: number;
  height: number;
  bandCount: number;
  type: DataType;
  /** A number, or "NaN". */
  nodata: number | string | null;
}

/** How an output's pixels are to be understood. */
export type Meaning = Omit<TiffDescription, 'grid' | keyof TileFormat> & {
  categories?: Category[];
  /** The bands of files whose values it keeps, and so should keep the colours of. */
  origins?: readonly FileBand[];
};

export interface Shape {
  /** In the scene's pixel positions. */
  geometry: Geometry;
  value: number;
}

export interface Tool {
  scene: Scene;
  operation: Operation;
  meaning: Meaning;
  /** The whole scene by default. */
  area?: Window;
  shapes?: Shape[];
  /** Files that are read besides the scene's. */
  inputs?: string[];
  /** If valid pixels turn out to have the nodata value, start again with one that none has. */
  mayChangeNodata?: boolean;
}

/** Thrown to discard an output whose nodata value hides valid pixels. */
class NodataTaken extends Error {
  readonly free: number;

  constructor(free: number) {
    super('The nodata value is taken');
    this.free = free;
  }
}

/** Classes with the colours that a file gives them, or else fitting ones. */
export function categoriesFor(names: ReadonlyMap<number, string>, palette?: RasterFile['palette']): Category[] {
  const colors = chooseColors([...names.values()]);
  return [...names]
    .map(([value, name], index) => ({ value, name, rgb: palette?.[value] ?? rgbOf(colors[index]) }))
    .sort((a, b) => a.value - b.value);
}

export function tileFormatFor(
  { dataType, colors, categories }: Meaning,
  codec: TileFormat['codec'] = 'deflate',
): Pick<TileFormat, 'codec' | 'hasPredictor'> {
  if (!OUTPUT_CODECS.includes(codec))
    throw new InputError('bad-option', `--compress is ${quoted(codec)}. Give one of ${OUTPUT_CODECS.join(', ')}.`);
  return { codec, hasPredictor: codec !== 'none' && !isFloat(dataType) && !colors && !categories?.length };
}

/** Whether overviews must take samples of the values, and not their means. */
export function holdsClasses(meaning: Meaning, { resampling, cog, output }: RasterOutputOptions): boolean | undefined {
  if (resampling === undefined) return meaning.holdsClasses;
  if (resampling !== 'nearest' && resampling !== 'average')
    throw new InputError('bad-option', `--resampling is ${JSON.stringify(resampling)}. Give nearest or average.`);
  if (!cog)
    throw new InputError('bad-option', '--resampling is for the overviews of a COG. Pass --cog, or leave it out.');
  if (resampling === 'average' && (meaning.colors || meaning.categories?.length)) {
    throw new InputError(
      'bad-option',
      `${output} will be a class map, and an average of codes is no class. Pass --resampling nearest, or leave it out.`,
    );
  }
  return resampling === 'nearest';
}

export function summaryOf(
  output: string,
  { grid: { width, height }, bandNames, dataType, nodata }: TiffDescription,
): RasterSummary {
  return {
    output,
    width,
    height,
    bandCount: bandNames.length,
    type: dataType,
    nodata: nodata === undefined || Number.isFinite(nodata) ? (nodata ?? null) : String(nodata),
  };
}

function burntShapes(shapes: readonly Shape[], windows: readonly Window[]): BurntShapes {
  const geometries = shapes.map(({ geometry }) => geometry);
  const values = sharedPlane('float64', sum(geometries.map(partCount)));
  let part = 0;
  for (const { geometry, value } of shapes) for (let i = 0; i < partCount(geometry); i++) values[part++] = value;
  return { index: indexShapes(geometries, windows).index, values };
}

async function writeOutput(tool: Tool, grid: Grid, options: RasterOutputOptions): Promise<RasterSummary> {
  const { scene, operation, meaning, area = wholeWindow(scene.grid) } = tool;
  const { dataType, nodata, bandNames, categories = [] } = meaning;
  const inputs = [...pathsOf(scene), ...(tool.inputs ?? [])];
  checkOutputs([options.output], inputs, options.overwrite, 'GeoTIFF', options.onNotice);

  const heldBytes = bytesPerPixel(scene.bands) + 2 * bandNames.length * bytesPerSample(dataType);
  const plan = planWindows(scene.bands, area, heldBytes);
  const { windows, tileWidth, tileHeight } = plan;
  const format = { ...tileFormatFor(meaning, options.compress), tileWidth, tileHeight };
  const plain = {
    ...meaning,
    ...format,
    holdsClasses: holdsClasses(meaning, options),
    grid,
  };
  const description = categories.length > 0 ? withLegend(plain, categories) : plain;
  const sources = operation.kind === 'burn' ? { bands: [], masks: [] } : { bands: scene.bands, masks: scene.masks };
  const job: ToolJob = {
    ...sources,
    operation,
    area,
    shapes: tool.shapes && burntShapes(tool.shapes, windows),
    output: { ...format, dataType, nodata, bandCount: bandNames.length },
    reportsUsedValues: tool.mayChangeNodata,
  };
  const tasks = windows.map((window, position) => ({ window, position }));

  const losses = { clampedCount: 0, hiddenCount: 0 };
  const used = newUsedValues(dataType);
  await writingOutputs(async (create) => {
    const output = new RasterOutput(create, options.output, description, {
      ...jobOptionsOf(options),
      cog: options.cog,
    });
    const onResult = ({ tiles, clampedCount, hiddenCount, used: seen }: ToolResult): void => {
      for (const tile of tiles) output.add(tile);
      losses.clampedCount += clampedCount;
      losses.hiddenCount += hiddenCount;
      for (let slot = 0; seen && slot < seen.length; slot++) used[slot] |= seen[slot];
    };
    const work = { path: scene.reference.path, job, onResult, ...windowWork(plan, tasks) };
    await withPipeline('tools', onCpu(options), (pipeline) => pipeline.run(work));
    if (tool.mayChangeNodata && losses.hiddenCount > 0) {
      const free = freeValue(
        dataType,
        categories.map(({ value }) => value),
        used,
      );
      if (free !== undefined) throw new NodataTaken(free);
    }
    await output.finish(inputs, categories);
  });

  const notify = notifier(options);
  if (losses.clampedCount > 0) {
    notify(
      warning(
        'values-clamped',
        `${options.output}: ${counted(losses.clampedCount, 'value')} did not fit ${dataType}, and became its least or greatest.`,
      ),
    );
  }
  if (losses.hiddenCount > 0) {
    const remedy = tool.mayChangeNodata
      ? `No value of ${dataType} is free. Pass a wider --type.`
      : 'Pass --output-nodata with a value that the data does not have.';
    notify(
      warning(
        'values-hidden',
        `${options.output}: ${counted(losses.hiddenCount, 'valid value')} of ${nodata} will be read as nodata. ${remedy}`,
      ),
    );
  }
  return summaryOf(options.output, description);
}

export async function runTool(tool: Tool, options: RasterOutputOptions): Promise<RasterSummary> {
  const { scene, meaning, area = wholeWindow(scene.grid) } = tool;
  const grid = await outputGrid(cropGrid(scene.grid, area), scene.sources, notifier(options));
  warnOfLostColors(meaning, scene.sources, notifier(options));
  // The first nodata value is usually free, so a second try now and then costs less than always reading twice.
  try {
    return await writeOutput(tool, grid, options);
  } catch (error) {
    if (!(error instanceof NodataTaken)) throw error;
    return writeOutput(
      { ...tool, meaning: { ...tool.meaning, nodata: error.free }, mayChangeNodata: false },
      grid,
      options,
    );
  }
}
