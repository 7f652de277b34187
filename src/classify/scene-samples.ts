// Training data from scenes and their labels.
import { InputError, type Notify, note, warning } from '../errors.js';
import { openRaster } from '../formats/open-raster.js';
import { type JobOptions, notifier } from '../pipeline/job.js';
import { type Pipeline, windowPixels, withPipeline } from '../pipeline/pipeline.js';
import { planWindows } from '../pipeline/windows.js';
import { isAlpha } from '../raster/bands.js';
import { intersection, type Point, toMap, wholeWindow } from '../raster/grid.js';
import {
  type Channel,
  openBands,
  overlay,
  pathsOf,
  type Scene,
  type SceneOptions,
  stackBands,
} from '../raster/scene.js';
import type { Layer } from '../vector/features.js';
import { hasVectorExtension, readVector, vectorPaths } from '../vector/read-vector.js';
import { missesRaster } from '../vector/reproject.js';
import { counted } from '../wording.js';
import { Labels, type Tally } from './labels.js';
import { matchBands } from './match-bands.js';
import type { SampleJob, SampleResult, SampleTask } from './sample-lane.js';
import type { SampleBatch, TrainingData } from './training-data.js';
import { pairWithLabels, type TrainingScene } from './training-scenes.js';
import { type LabelledShape, labelShapes } from './vector-labels.js';

export interface SamplingOptions extends SceneOptions, JobOptions {
  /** The field of the vector labels, or the column of a table, that holds the class. */
  field?: string;
  /** The layer, for a GeoPackage that has several. */
  layer?: string;
  /** Take every pixel that a polygon touches, not only those whose centre it holds. */
  allTouched?: boolean;
}

interface LabelledScene {
  scene: Scene;
  labelsPath: string;
  shapes: LabelledShape[];
  labelRaster?: Channel;
  /** What to say if no label lies on the scene. */
  miss?: string;
}

async function openLabelRaster(scene: Scene, path: string, notify: Notify): Promise<Channel> {
  const file = await openRaster(path).catch((error: unknown) => {
    if (!(error instanceof InputError && error.code === 'not-a-raster')) throw error;
    const formats = 'a Shapefile (.shp), GeoJSON (.geojson), GeoPackage (.gpkg) or GeoTIFF';
    throw new InputError(
      'bad-labels',
      `Cannot read labels from ${path}. Give --labels ${formats}; a table goes with --table.`,
    );
  });
  const channel = await overlay(scene.reference, file);
  if (channel.nodata !== undefined) return channel;
  notify(note('label-nodata', `${path} declares no nodata value, so 0 is taken to mean no label.`));
  return { ...channel, nodata: 0 };
}

function tasksFor({ scene, shapes, labelRaster }: LabelledScene, allTouched: boolean): [SampleJob, SampleTask[]] {
  const { bands, masks, grid } = scene;
  // Label, place and values, were every pixel labelled.
  const { windows, block, piece } = planWindows(bands, wholeWindow(grid), 16 + 8 * bands.length);
  const tasks = windows.map((window) => ({
    window,
    shapes: shapes.filter(({ reach }) => intersection(reach, window)),
  }));
  const job = { bands, masks, cell: { width: block.width, height: piece.height }, allTouched, labelRaster };
  return [job, tasks.filter((task) => labelRaster || task.shapes.length > 0)];
}

class SceneSamples implements TrainingData {
  readonly unit = 'pixel';
  readonly paths: string[] = [];
  readonly labels = new Labels();
  bands: TrainingData['bands'] = [];
  private readonly scenes: LabelledScene[] = [];
  private readonly layers = new Map<string, Layer>();
  private readonly options: SamplingOptions;
  private readonly notify: Notify;

  constructor(options: SamplingOptions) {
    this.options = options;
    this.notify = notifier(options);
  }

  async add({ rasters, labels: labelsPath }: Required<TrainingScene>, isShared: boolean): Promise<void> {
    const scene = await this.openScene(rasters);
    this.paths.push(...rasters, ...pathsOf(scene), ...vectorPaths(labelsPath));
    if (!hasVectorExtension(labelsPath)) {
      this.scenes.push({
        scene,
        labelsPath,
        shapes: [],
        labelRaster: await openLabelRaster(scene, labelsPath, this.notify),
      });
      return;
    }
    const layer = this.layers.get(labelsPath) ?? (await readVector(labelsPath, this.options.layer));
    if (isShared) this.layers.set(labelsPath, layer);
    const shapes = await labelShapes(
      layer,
      scene.reference,
      this.labels,
      { field: this.options.field, isShared },
      this.notify,
    );
    const miss = shapes.length === 0 ? missesRaster(layer, scene.reference) : undefined;
    if (miss && !isShared) throw new InputError('labels-miss', miss);
    this.scenes.push({ scene, labelsPath, shapes, miss });
  }

  async read(onBatch: (batch: SampleBatch) => void): Promise<void> {
    const misses = this.scenes.flatMap(({ miss }) => miss ?? []);
    if (misses.length === this.scenes.length) throw new InputError('labels-miss', misses[0]);
    for (const miss of misses) this.notify(warning('labels-miss', miss));
    await withPipeline('sample', { ...this.options, backend: 'cpu' }, async (pipeline) => {
      for (const scene of this.scenes) await this.readScene(scene, pipeline, onBatch);
    });
  }

  private async openScene(rasters: readonly string[]): Promise<Scene> {
    const { options, notify } = this;
    let bands = await openBands(rasters, options.bands);
    const [first] = this.scenes;
    if (first) {
      const names = this.bands.map(({ name }) => name);
      bands = matchBands(
        bands,
        { names, owner: first.scene.reference.path, arePicked: options.bands !== undefined },
        notify,
      );
    } else {
      this.bands = bands.map((band) => ({ name: band.name, isAlpha: isAlpha(band) && !options.bands }));
    }
    return stackBands(bands, options, notify);
  }

  private async readScene(
    labelled: LabelledScene,
    pipeline: Pipeline,
    onBatch: (batch: SampleBatch) => void,
  ): Promise<void> {
    const { scene, labelsPath, labelRaster } = labelled;
    const { transform } = scene.grid;
    const [job, tasks] = tasksFor(labelled, this.options.allTouched ?? false);
    const known = new Map<number, Tally>();
    const tallyOf = (value: number): Tally => {
      if (!labelRaster) return this.labels.tallies[value];
      if (!known.has(value)) known.set(value, this.labels.tallyOf(value, labelsPath));
      return known.get(value) as Tally;
    };

    let contestedCount = 0;
    const onResult = ({ labels, places, values, invalid, ...result }: SampleResult): void => {
      contestedCount += result.contestedCount;
      for (const [value, { count, bands }] of invalid) {
        const tally = tallyOf(value);
        tally.invalidCount += count;
        for (const band of bands) tally.invalidBands.add(this.bands[band].name);
      }
      for (let i = 0; i < labels.length; i++) {
        const tally = tallyOf(labels[i]);
        tally.validCount++;
        labels[i] = tally.label;
      }
      const placeOf = (sample: number): Point => {
        const centre: Point = [places[2 * sample] + 0.5, places[2 * sample + 1] + 0.5];
        return transform ? toMap(transform, centre) : centre;
      };
      onBatch({ labels, values, placeOf });
    };
    await pipeline.run({ path: scene.bands[0].image.path, job, tasks, onResult, sizeOf: windowPixels });

    if (labelRaster && known.size === 0) {
      throw new InputError(
        'no-labels',
        `${labelsPath} labels no pixel of ${scene.reference.path}: it is all nodata there. Check the file.`,
      );
    }
    if (contestedCount > 0) {
      const overlap = `shapes of different classes overlap on ${counted(contestedCount, 'pixel')}`;
      this.notify(warning('labels-overlap', `${labelsPath}: ${overlap}. The later shape in the file was used.`));
    }
  }
}

/** Opens every scene and its labels, so that bad input shows before any pixel is read. */
export async function openSceneSamples(
  scenes: readonly TrainingScene[],
  options: SamplingOptions,
): Promise<TrainingData> {
  const pairs = pairWithLabels(scenes, notifier(options));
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
