// The door of `classify`: its options are checked once, and sorted into the parts that each step needs.

import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { quoted } from '../../base/wording.js';
import { checkSplit, type Shard, type SplitOptions, shardOf, withPartPaths } from '../../distributed/shards/shard.js';
import { type BackendOptions, backendOptionsOf } from '../../pipeline/backend.js';
import { type SceneRequest, sceneRequestOf } from '../../raster/recipe/options.js';
import { type ReportOptions, ReportWriter } from '../../report/report-writer.js';
import { type ClassifierOptions, type ClassifierRequest, classifierRequestOf } from './classifier.js';
import {
  holdsProbabilities,
  LAYER_NAMES,
  type LayerChoice,
  type LayerName,
  PROBABILITY_TYPES,
  type ProbabilityType,
} from './layers.js';

export interface ClassifyOptions extends ClassifierOptions, SceneRequest, BackendOptions, SplitOptions, ReportOptions {
  /** The class map to write, or for regression the map of values. */
  output: string;
  /** Where to write the winning class's posterior probability. */
  confidence?: string;
  /** Where to write every class's posterior probability, a band each. */
  probabilities?: string;
  /** How `confidence` and `probabilities` are stored: as float32, the default, or as scaled whole numbers. */
  probabilityType?: ProbabilityType;
  /** Where to write the distance to the winning class, in the model's own measure. */
  distance?: string;
  /** For a regression forest: where to write the variance among its trees. */
  variance?: string;
  /** Write cloud-optimised GeoTIFFs, with overviews. */
  cog?: boolean;
  overwrite?: boolean;
}

/** The files of one scene. With `classifyEach` they start as folders. */
export interface MapOutputs extends Pick<LayerChoice, 'scaledType'> {
  map: string;
  layers: { name: LayerName; path: string }[];
  cog?: boolean;
  overwrite?: boolean;
}

export interface ClassifyPlan {
  scene: SceneRequest;
  classifier: ClassifierRequest;
  outputs: MapOutputs;
  shard?: Shard;
  /** The URL of a Redis server. */
  queue?: string;
  run: BackendOptions;
  reporter: ReportWriter;
}

/** The class map, then the layers. */
export function pathsOfOutputs({ map, layers }: MapOutputs): string[] {
  return [map, ...layers.map(({ path }) => path)];
}

function scaledTypeOf(
  { probabilityType: type }: ClassifyOptions,
  layers: MapOutputs['layers'],
): LayerChoice['scaledType'] {
  if (type === undefined) return undefined;
  if (!PROBABILITY_TYPES.includes(type))
    throw new InputError(
      'bad-option',
      `--probability-type is ${quoted(String(type))}. Give one of ${PROBABILITY_TYPES.join(', ')}.`,
    );
  if (!layers.some(({ name }) => holdsProbabilities(name)))
    throw new InputError(
      'bad-option',
      '--probability-type is for the --confidence and --probabilities of classes. Pass one of them, or leave it out.',
    );
  return type === 'float32' ? undefined : type;
}

/** `ownOutputs` are those of which each shard writes its own. */
export function planClassify(given: ClassifyOptions, ownOutputs: readonly (keyof ClassifyOptions)[]): ClassifyPlan {
  checkOptions(given, ['rasters', 'model', 'output']);
  checkSplit(given);
  const named = withPartPaths(given, ownOutputs);
  const reporter = new ReportWriter(named);
  const options = { ...named, onNotice: reporter.notify };
  const { output, cog, overwrite, queue } = options;
  const layers = LAYER_NAMES.flatMap((name) => (options[name] === undefined ? [] : { name, path: options[name] }));
  return {
    scene: sceneRequestOf(options),
    classifier: classifierRequestOf(options),
    outputs: { map: output, layers, scaledType: scaledTypeOf(options, layers), cog, overwrite },
    shard: shardOf(options),
    queue,
    run: backendOptionsOf(options),
    reporter,
  };
}
