import { bytesPerSample } from '../../kernels/samples.js';
import { warning } from '../errors.js';

import { checkOutputs, writingOutputs } from '../formats/output-file.js';
import type { Grid } from '../formats/raster-file.js';
import { sum } from '../math/matrix.js';
import { checkOptions } from '../options.js';
import type { BackendOptions } from '../pipeline/backend.js';
import { notifier } from '../pipeline/job.js';
import { type Engine, type Pipeline, windowPixels, withPipeline } from '../pipeline/pipeline.js';
import { planWindows } from '../pipeline/windows.js';
import { pixelAreas } from '../raster/area.js';
import { type CropOptions, cropWindow } from '../raster/crop.js';
import { withGeoKeys } from '../raster/crs.js';
import { cropGrid, pixelCountOf, type Window } from '../raster/grid.js';
import { openBands, pathsOf, type SceneOptions, stackBands } from '../raster/scene.js';
import { type ReportOptions, ReportWriter } from '../report/report-writer.js';
import { stopwatch } from '../stopwatch.js';
import { RasterOutput } from '../tools/raster-output.js';
import { type Classifier, type ClassifierOptions, onSuitableBackend, openClassifier } from './classifier.js';
import { type ClassifiedWindow, type ClassifyJob, LAYER_NAMES, layerBandCount } from './classify-lane.js';
import { categoriesOf, describeClassMap, describeLayer } from './map-files.js';
import { matchBands } from './match-bands.js';
import { type Totals, totalsOf } from './totals.js';

export interface ClassifyOptions extends ClassifierOptions, SceneOptions, CropOptions, BackendOptions, ReportOptions {
  /** One multi-band file, or a file for each band. */
  rasters: readonly string[];
  /** The class map to write, or for regression the map of values. */
  output: string;
  /** Where to write the winning class's posterior probability. */
  confidence?: string;
  /** Where to write every class's posterior probability, a band each. */
  probabilities?: string;
  /** Where to write the distance to the winning class, in the model's own measure. */
  distance?: string;
  /** For a regression forest: where to write the variance among its trees. */
  variance?: string;
  /** Write cloud-optimised GeoTIFFs, with overviews. */
  cog?: boolean;
  overwrite?: boolean;
}

export interface ClassifyResult extends Totals, Engine {
  /** The scene's first raster. */
  path: string;
  output: string;
  width: number;
  height: number;
  /** The map's nodata value. */
  nodata: number;
  /** The code of rejected pixels, or null if there is no rejection. */
  unclassifiedCode: number | null;
  /** From opening the scene to closing the outputs. */
  seconds: number;
  pixelsPerSecond: number;
}

interface Plan {
  job: ClassifyJob;
  windows: Window[];
  mostWorkers: number;
  inputs: string[];
  grid: Grid;
}

/** The class map, then the layers. */
export function outputsOf(options: ClassifyOptions): string[] {
  return [options.output, ...LAYER_NAMES.flatMap((layer) => options[layer] ?? [])];
}

/** Opens the scene, checks it against the model and the outputs, and plans the work. */
async function prepare(options: ClassifyOptions, classifier: Classifier): Promise<Plan> {
  const notify = notifier(options);
  const wanted = { names: classifier.model.bands, owner: 'the model', arePicked: options.bands !== undefined };
  const bands = matchBands(await openBands(options.rasters, options.bands), wanted, notify);
  const scene = await stackBands(bands, options, notify);
  const area = cropWindow(scene.reference, options, notify);
  const inputs = [...options.rasters, ...pathsOf(scene), ...classifier.paths];
  checkOutputs(outputsOf(options), inputs, options.overwrite, 'GeoTIFF');

  const layers = LAYER_NAMES.filter((layer) => options[layer] !== undefined);
  // A float32 layer hardly compresses, so its tiles take as much room again as its planes.
  const heldBytes =
    bytesPerSample(classifier.dataType) + 8 * sum(layers.map((layer) => layerBandCount(layer, classifier)));
  const { windows, mostWorkers, piece, tileWidth, tileHeight } = planWindows(scene.bands, area, heldBytes);
  const job: ClassifyJob = {
    bands: scene.bands,
    masks: scene.masks,
    classifier,
    layers,
    area,
    piece,
    tileWidth,
    tileHeight,
  };
  return { job, windows, mostWorkers, inputs, grid: scene.grid };
}

/** Classifies one scene on a pipeline that may serve several. */
export async function classifyScene(
  options: ClassifyOptions,
  classifier: Classifier,
  pipeline: Pipeline,
): Promise<ClassifyResult> {
  const startTime = performance.now();
  const { job, windows, mostWorkers, inputs, grid } = await prepare(options, classifier);
  const { area, layers, tileWidth, tileHeight } = job;
  const areaOfPixels = await pixelAreas(grid);
  if (areaOfPixels instanceof Float64Array) job.rowAreas = areaOfPixels;

  const [path] = options.rasters;
  const outputs = outputsOf(options);
  const layout = { grid: { ...cropGrid(grid, area), crs: await withGeoKeys(grid.crs) }, tileWidth, tileHeight };
  const descriptions = [
    describeClassMap(classifier, layout),
    ...layers.map((layer) => describeLayer(layer, classifier, layout)),
  ];
  const pixelCounts = new Float64Array(classifier.codes.length);
  const rowWeightedAreas = new Float64Array(classifier.codes.length);
  const engine = await writingOutputs(async (create) => {
    const writers = descriptions.map(
      (description, index) => new RasterOutput(create, outputs[index], description, options),
    );
    const onResult = (result: ClassifiedWindow): void => {
      const writeTime = performance.now();
      for (const [index, tiles] of result.tiles.entries()) for (const tile of tiles) writers[index].add(tile);
      stopwatch.add('write', writeTime);
      for (let verdict = 0; verdict < pixelCounts.length; verdict++) {
        pixelCounts[verdict] += result.pixelCounts[verdict];
        rowWeightedAreas[verdict] += result.areas[verdict];
      }
    };
    const used = await pipeline.run({
      path,
      job,
      tasks: windows.map((window) => ({ window })),
      onResult,
      sizeOf: windowPixels,
      mostWorkers,
    });
    for (const [index, writer] of writers.entries())
      await writer.finish(inputs, index === 0 ? categoriesOf(classifier, pixelCounts) : []);
    return used;
  });

  const areas =
    typeof areaOfPixels === 'number'
      ? pixelCounts.map((count) => count * areaOfPixels)
      : areaOfPixels && rowWeightedAreas;
  const totals = totalsOf(classifier.model, pixelCounts, areas);
  if (totals.nodataCount === pixelCountOf(area)) {
    notifier(options)(
      warning('all-nodata', `Every pixel of ${path} is nodata or masked, so ${options.output} is empty.`),
    );
  }
  const seconds = (performance.now() - startTime) / 1000;
  return {
    path,
    output: options.output,
    width: area.width,
    height: area.height,
    nodata: classifier.nodata,
    unclassifiedCode: classifier.rejectLimits ? classifier.unclassifiedCode : null,
    ...totals,
    ...engine,
    seconds,
    pixelsPerSecond: pixelCountOf(area) / seconds,
  };
}

/** Classifies a scene into a GeoTIFF. The map is the same on every back end and for any thread count. */
export async function classify(given: ClassifyOptions): Promise<ClassifyResult> {
  checkOptions(given, ['rasters', 'model', 'output']);
  const reporter = new ReportWriter(given);
  const options = { ...given, onNotice: reporter.notify };
  const classifier = await openClassifier(options);
  reporter.check([...options.rasters, ...classifier.paths], outputsOf(options));
  const result = await withPipeline('classify', onSuitableBackend(options, classifier), (pipeline) =>
    classifyScene(options, classifier, pipeline),
  );
  await reporter.write(async () =>
    (await import('./classify-report.js')).sceneReport(result, options.rasters, classifier, options),
  );
  return result;
}
