// Training data from scenes and their labels.

import { parse, resolve } from 'node:path';
import { InputError, type Notify, warning } from '../base/errors.js';
import { flagOf } from '../base/flags.js';
import { shownPath } from '../base/url.js';
import { counted, listed } from '../base/wording.js';
import { onCpu } from '../pipeline/backend.js';
import { hooksOf, type JobOptions, jobOptionsOf, notifier } from '../pipeline/job.js';
import { type Pipeline, withPipeline } from '../pipeline/pipeline.js';
import { StoredView } from '../raster/fill-values.js';
import { type Point, toMap } from '../raster/grid.js';
import type { BandRecipe } from '../raster/recipe/band-recipe.js';
import { type OpenScene, openScene, patternOf } from '../raster/recipe/open-scene.js';
import { type SceneOptions, sceneOptionsOf, type UnscaleOptions } from '../raster/recipe/options.js';
import { pathsOf } from '../raster/scene.js';
import { type Layer, partCount } from '../vector/features.js';
import { hasVectorExtension, readVector, vectorPaths } from '../vector/read-vector.js';
import { missesRaster } from '../vector/reproject.js';
import { VECTOR_OPTIONS, type VectorOptions, vectorOptionsOf } from '../vector/vector-file.js';
import { chooseField } from './choose-field.js';
import { warnOfUnusedLabelNodata } from './label-nodata.js';
import { declaresNoLabel, type LabelRaster, openLabelRaster } from './label-raster.js';
import { Labels, type Tally } from './labels.js';
import { warnOfTwoNames } from './legend-checks.js';
import type { SampleResult } from './sample-lane.js';
import { planSampling } from './sample-plan.js';
import type { SampleBatch, TargetOptions, TrainingData } from './training-data.js';
import { pairWithLabels, type TrainingScene } from './training-scenes.js';
import { type LabelledShape, labelShapes } from './vector-labels.js';

export interface SamplingOptions extends SceneOptions, VectorOptions, JobOptions {
  /** The field of the vector labels, or the column of a table, that holds the class. It may be left out where only one can. */
  field?: string;
  /** Take every pixel that a polygon touches, not only those whose centre it holds. */
  allTouched?: boolean;
  /** A label that means none. It adds to a label raster's own nodata value. */
  labelNodata?: number;
}

/** The part of a job's options that says how to take labelled pixels from scenes. */
export function samplingOptionsOf(options: SamplingOptions): SamplingOptions {
  const { field, allTouched, labelNodata } = options;
  return {
    field,
    allTouched,
    labelNodata,
    ...vectorOptionsOf(options),
    ...sceneOptionsOf({ ...options, unscale: undefined }),
    ...jobOptionsOf(options),
  };
}

interface Settings extends SamplingOptions, TargetOptions, UnscaleOptions {
  /** The labels are to check a map, not to train. Points that share a pixel then each give a sample. */
  isReference?: boolean;
  /** The labels also serve scenes that are sampled apart, so shapes outside this one are no surprise. */
  servesOthers?: boolean;
  /** By path, the layers that those scenes have read. */
  sharedLayers?: Map<string, Layer>;
}

interface LabelledScene {
  scene: OpenScene;
  labelsPath: string;
  shapes: LabelledShape[];
  labelRaster?: LabelRaster;
  /** What its shapes' polygon numbers start from. Scenes that share labels share them. */
  firstPolygon: number;
  /** What to say if no label lies on the scene. */
  miss?: string;
}

/** Gives the function that finds the targets and weights of a window's samples, as the worker labelled them. */
function numberReader(
  { shapes, labelRaster }: LabelledScene,
  { regression, weightField }: TargetOptions,
): (labels: Int32Array, parts?: Int32Array) => Pick<SampleBatch, 'targets' | 'weights'> {
  if (!regression && weightField === undefined) return () => ({});
  if (labelRaster)
    return (labels) => ({ targets: new Float64Array(new Float32Array(labels.buffer, 0, labels.length)) });
  const shapesByPart: LabelledShape[] = [];
  for (const shape of shapes)
    for (let part = shape.firstPart; part <= shape.lastPart; part++) shapesByPart[part] = shape;
  return (labels, parts = labels) => {
    const column = (key: 'target' | 'weight'): Float64Array =>
      Float64Array.from(labels, (_, i) => shapesByPart[parts[i]][key] as number);
    return {
      targets: regression ? column('target') : undefined,
      weights: weightField === undefined ? undefined : column('weight'),
    };
  };
}

class SceneSamples implements TrainingData {
  readonly unit = 'pixel';
  readonly paths: string[] = [];
  readonly labels = new Labels();
  bands: TrainingData['bands'] = [];
  recipe?: BandRecipe;
  readonly inputs: string[] = [];
  hasPolygons = false;
  field?: string;
  private readonly scenes: LabelledScene[] = [];
  private readonly layers: Map<string, Layer>;
  private readonly firstPolygons = new Map<string, number>();
  private polygonCount = 0;
  private readonly options: Settings;
  private readonly notify: Notify;

  constructor(options: Settings) {
    this.options = options;
    this.notify = notifier(options);
    this.layers = options.sharedLayers ?? new Map();
  }

  async add({ rasters, labels: labelsPath }: Required<TrainingScene>, isShared: boolean): Promise<void> {
    if (!this.options.isReference && rasters.some((raster) => resolve(raster) === resolve(labelsPath))) {
      throw new InputError(
        'bad-option',
        `${labelsPath} is given both as the labels and as a band. Leave it out of the rasters.`,
      );
    }
    const scene = await this.open(rasters);
    this.inputs.push(...rasters, labelsPath);
    this.paths.push(...rasters, ...pathsOf(scene), ...vectorPaths(labelsPath));
    if (!hasVectorExtension(labelsPath)) {
      if (this.options.weightField !== undefined)
        throw new InputError(
          'bad-option',
          `${labelsPath} is a raster, which has no field for --weight-field. See --class-weights.`,
        );
      const unused = VECTOR_OPTIONS.filter((name) => this.options[name] !== undefined).map(flagOf);
      if (unused.length > 0)
        this.notify(warning('option-unused', `${labelsPath} is a raster, so it is read without ${listed(unused)}.`));
      const labelRaster = await openLabelRaster(scene.reference, labelsPath, this.options, this.notify);
      this.paths.push(...labelRaster.sidecars);
      this.scenes.push({ scene, labelsPath, shapes: [], firstPolygon: 0, labelRaster });
      return;
    }
    const layer = this.layers.get(labelsPath) ?? (await readVector(labelsPath, this.options));
    const servesMany = isShared || Boolean(this.options.servesOthers);
    if (servesMany) this.layers.set(labelsPath, layer);
    // All scenes' values are one target, so a later file's field is not guessed afresh.
    const field = this.options.field ?? (this.options.regression ? this.field : undefined);
    const shapes = await labelShapes(
      layer,
      scene.reference,
      this.labels,
      { ...this.options, field, isShared: servesMany },
      this.notify,
    );
    this.field ??= field ?? layer.fields[chooseField(layer, this.options, this.notify)];
    const miss = shapes.length === 0 ? missesRaster(layer, scene.reference) : undefined;
    if (miss && !isShared) throw new InputError('labels-miss', miss);
    if (!this.firstPolygons.has(labelsPath)) {
      this.firstPolygons.set(labelsPath, this.polygonCount);
      for (const { geometry } of layer.features) this.polygonCount += partCount(geometry);
    }
    this.hasPolygons ||= shapes.some(({ geometry }) => geometry.polygons.length > 0);
    this.scenes.push({ scene, labelsPath, shapes, miss, firstPolygon: this.firstPolygons.get(labelsPath) as number });
  }

  async read(onBatch: (batch: SampleBatch) => void): Promise<void> {
    const misses = this.scenes.flatMap(({ miss }) => miss ?? []);
    if (misses.length === this.scenes.length) throw new InputError('labels-miss', misses[0]);
    for (const miss of misses) this.notify(warning('labels-miss', miss));
    await withPipeline('sample', onCpu(this.options), async (pipeline) => {
      for (const scene of this.scenes) await this.readScene(scene, pipeline, onBatch);
    });
    // An assessment checks these over all of its references.
    if (this.options.isReference) return;
    const paths = this.scenes.map(({ labelsPath }) => labelsPath);
    warnOfUnusedLabelNodata(this.options.labelNodata, this.labels.hasMetNodata, paths, this.notify);
    warnOfTwoNames(this.labels, this.notify);
  }

  /** All scenes' values are one target, named after the field or the first label raster. */
  private targetName(): string {
    return this.options.field ?? this.field ?? parse(shownPath(this.scenes[0].labelsPath)).name;
  }

  private async open(rasters: readonly string[]): Promise<OpenScene> {
    const { options } = this;
    const [first] = this.scenes;
    const needs = { ...hooksOf(options), isForModel: !options.isReference, like: first && patternOf(first.scene) };
    const scene = await openScene({ ...sceneOptionsOf(options), rasters }, needs);
    if (!first) {
      this.bands = scene.bands.map(({ name }) => ({ name }));
      this.recipe = scene.recipe;
    }
    return scene;
  }

  private async readScene(
    labelled: LabelledScene,
    pipeline: Pipeline,
    onBatch: (batch: SampleBatch) => void,
  ): Promise<void> {
    const { scene, labelsPath, labelRaster, firstPolygon } = labelled;
    const sceneIndex = this.scenes.indexOf(labelled);
    const { transform } = scene.grid;
    const { allTouched = false, isReference = false, regression = false } = this.options;
    const work = planSampling(labelled, { allTouched, countsEveryPoint: isReference || regression });
    const known = new Map<number, Tally>();
    const tallyOf = (value: number): Tally => {
      if (!labelRaster) return this.labels.tallies[value];
      const key = labelRaster.holdsValues ? 0 : value;
      let tally = known.get(key);
      if (!tally) {
        tally = this.labels.tallyOf(labelRaster.holdsValues ? this.targetName() : value, labelsPath);
        known.set(key, tally);
      }
      return tally;
    };

    const numbersOf = numberReader(labelled, this.options);
    const stored = new StoredView(scene.bands);
    let contestedCount = 0;
    const onResult = ({ labels, polygons, places, values, invalid, ...result }: SampleResult): void => {
      const numbers = numbersOf(labels, polygons);
      contestedCount += result.contestedCount;
      this.labels.hasMetNodata ||= result.hasNoLabel;
      for (const [value, { count, maskedCount, bands }] of invalid) {
        const tally = tallyOf(value);
        tally.invalidCount += count;
        tally.maskedCount += maskedCount;
        for (const band of bands) tally.invalidBands.add(this.bands[band].name);
      }
      for (let i = 0; i < labels.length; i++) {
        const tally = tallyOf(labels[i]);
        tally.validCount++;
        labels[i] = tally.label;
        if (polygons) polygons[i] += firstPolygon;
      }
      const placeOf = (sample: number): Point => {
        const centre: Point = [places[2 * sample] + 0.5, places[2 * sample + 1] + 0.5];
        return transform ? toMap(transform, centre) : centre;
      };
      onBatch({ labels, values, ...numbers, placeOf, polygons, stored, pixels: { scene: sceneIndex, places } });
    };
    await pipeline.run({ path: scene.reference.path, onResult, ...work });

    if (labelRaster && known.size === 0) {
      throw new InputError(
        'no-labels',
        `${labelsPath} labels no pixel of ${scene.reference.path}: it is all nodata there. Check the file.`,
      );
    }
    if (labelRaster) {
      this.labels.hasMetNodata ||= declaresNoLabel(labelRaster);
      // A legend may list classes that this scene lacks, and those join nothing.
      const names = [...labelRaster.names].filter(([code]) => known.has(code));
      if (!labelRaster.holdsValues) this.labels.legends.push({ source: labelsPath, names });
    }
    if (contestedCount > 0) {
      const overlap = `shapes of different ${this.options.regression ? 'values' : 'classes'} overlap on ${counted(contestedCount, 'pixel')}`;
      this.notify(warning('labels-overlap', `${labelsPath}: ${overlap}. The later shape in the file was used.`));
    }
  }
}

/** Opens every scene and its labels, so that bad input shows before any pixel is read. */
export async function openSceneSamples(scenes: readonly TrainingScene[], options: Settings): Promise<TrainingData> {
  const pairs = pairWithLabels(scenes, notifier(options), options.mosaic);
  const samples = new SceneSamples(options);
  for (const pair of pairs) {
    options.signal?.throwIfAborted();
    await samples.add(
      pair,
      pairs.some((other) => other !== pair && other.labels === pair.labels),
    );
  }
  return samples;
}
