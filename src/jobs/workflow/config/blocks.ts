// The smaller blocks of a config. Each is checked whole, whether or not the command uses it.

import type { NumberRule } from '../../../base/number-rule.js';
import { type Entry, suggestion } from '../../../config/entry.js';
import { OUTPUT_CODECS } from '../../../formats/tiff/encode-tiles.js';
import { MAX_CLUSTERS } from '../../../models/kmeans/settings.js';
import { countFrom, POSITIVE } from '../../../models/settings.js';
import type { VectorOptions } from '../../../vector/vector-file.js';
import type { SpatialResampling, ValueResampling } from './resampling.js';

const OPEN_SHARE: NumberRule = {
  wording: 'a share between 0 and 1, such as 0.2',
  accepts: (value) => value > 0 && value < 1,
};
const SEED = countFrom(0, 2 ** 32 - 1);

/** A vector file, with what is needed to read it. */
export interface ShapeSource extends Pick<VectorOptions, 'layer' | 'labelsCrs'> {
  path: string;
}

/** The keys that may stand beside a vector file's path. */
export const SHAPE_KEYS = ['layer', 'crs'] as const;

export function readShapeKeys({ layer, crs }: Record<(typeof SHAPE_KEYS)[number], Entry>): Omit<ShapeSource, 'path'> {
  const text = crs.text();
  return { layer: layer.text(), labelsCrs: text && (crs.find(text) ?? text) };
}

/** A field of a vector file, with the line that named it. */
export interface FieldName {
  name: string;
  place: string;
}

export function readFields(entry: Entry): FieldName[] {
  return entry.list().flatMap((item) => {
    const name = item.text();
    return name === undefined ? [] : [{ name, place: item.place }];
  });
}

export function readField(entry: Entry): FieldName | undefined {
  const name = entry.text();
  return name === undefined ? undefined : { name, place: entry.place };
}

export interface Extents {
  /** Least x, least y, greatest x, greatest y. Any may be open. */
  bounds: (number | undefined)[];
  /** Then they count from the south-west corner. */
  inPixels: boolean;
  place: string;
}

export function readExtents(entry: Entry): Extents | undefined {
  const { xmin, ymin, xmax, ymax, pixel_coordinates } = entry.block(
    'xmin',
    'ymin',
    'xmax',
    'ymax',
    'pixel_coordinates',
  );
  const inPixels = pixel_coordinates.boolean() ?? false;
  const bounds = [xmin, ymin, xmax, ymax].map((each) => each.number());
  return bounds.some((bound) => bound !== undefined) ? { bounds, inPixels, place: entry.place } : undefined;
}

export interface Resampling {
  value?: ValueResampling;
  spatial?: SpatialResampling;
}

export function readResampling(entry: Entry): Resampling {
  const { value, spatial } = entry.block('value', 'spatial');
  const shared = ['bootstrap', 'output_samples', 'fields_to_keep'] as const;
  const [byValue, byPlace] = [value.block('bins', 'interval', ...shared), spatial.block('rows', 'cols', ...shared)];
  const common = (block: Record<(typeof shared)[number], Entry>): SpatialResampling => ({
    bootstrap: block.bootstrap.boolean(),
    output_samples: block.output_samples.number(countFrom(1)),
    fields_to_keep: block.fields_to_keep.texts(),
  });
  if (entry.isGiven && !value.isGiven && !spatial.isGiven) entry.fault('needs a "value" or a "spatial" block.');
  const [bins, rows, cols] = [byValue.bins, byPlace.rows, byPlace.cols].map((each) =>
    each.number(countFrom(1, 10_000)),
  );
  return {
    value: value.isGiven
      ? { ...common(byValue), bins, interval: byValue.interval.word(['linear', 'percentile']) }
      : undefined,
    spatial: spatial.isGiven ? { ...common(byPlace), rows, cols } : undefined,
  };
}

export interface ValidationPlan {
  ranksFeatures: boolean;
  permutes: boolean;
  /** Whether k-fold validation was asked for. The folds also serve feature ranking and grid search. */
  crossValidates: boolean;
  foldCount: number;
  seed: number;
  outOfSample?: Partial<ShapeSource> & { share?: number; field?: FieldName };
}

export function readValidation(entry: Entry, isUsed: boolean): ValidationPlan {
  const block = entry.block('feature_rank', 'permutation_importance', 'out_of_sample', 'k-fold', 'parallel');
  const folds = block['k-fold'].block('folds', 'random_seed', 'parallel');
  const withheld = block.out_of_sample.block('percentage', 'shapefile', 'property', ...SHAPE_KEYS);
  const { percentage, shapefile, property } = withheld;
  for (const unused of [folds.parallel, block.parallel]) unused.boolean();
  const share = percentage.number(OPEN_SHARE);
  const path = isUsed && !percentage.isGiven ? shapefile.input() : undefined;
  if (block.out_of_sample.isGiven && !percentage.isGiven && !shapefile.isGiven)
    block.out_of_sample.fault('needs a percentage or a shapefile.');
  return {
    ranksFeatures: block.feature_rank.boolean() ?? false,
    permutes: block.permutation_importance.boolean() ?? false,
    crossValidates: block['k-fold'].isGiven,
    foldCount: folds.folds.number(countFrom(2)) ?? 5,
    seed: folds.random_seed.number(SEED) ?? 1,
    outOfSample: block.out_of_sample.isGiven
      ? { share, path, ...readShapeKeys(withheld), field: readField(property) }
      : undefined,
  };
}

export interface PredictionPlan {
  /** The share of outcomes between the two quantile maps. */
  interval: number;
  mapCount: number;
  /** 0 for none. */
  thumbnailFactor: number;
  /** How many of a bootstrap's models to use. */
  memberCount?: number;
  codec?: (typeof OUTPUT_CODECS)[number];
  /** GDAL's creation options that were given, and that our writer decides itself. */
  unusedOptions: string[];
}

const LAYOUT_OPTIONS = [
  'tiled',
  'bigtiff',
  'blockxsize',
  'blockysize',
  'predictor',
  'zlevel',
  'zstd_level',
  'interleave',
  'num_threads',
  'sparse_ok',
];

export function readPrediction(entry: Entry): PredictionPlan {
  const { quantiles, outbands, thumbnails, geotif, bootstrap } = entry.block(
    'quantiles',
    'outbands',
    'thumbnails',
    'geotif',
    'bootstrap',
  );
  const plan: PredictionPlan = {
    interval: quantiles.number({ ...OPEN_SHARE, wording: 'a share between 0 and 1, such as 0.95' }) ?? 0.95,
    mapCount: outbands.number(countFrom(1)) ?? Infinity,
    thumbnailFactor: /^(false|no|off)$/i.test(thumbnails.text() ?? '') ? 0 : (thumbnails.number(countFrom(0)) ?? 10),
    memberCount: bootstrap.number(countFrom(1)),
    unusedOptions: [],
  };
  for (const [key, option] of geotif.entries()) {
    if (key.toLowerCase() === 'compress') plan.codec = option.word(OUTPUT_CODECS) ?? 'none';
    else if (LAYOUT_OPTIONS.includes(key.toLowerCase())) plan.unusedOptions.push(key);
    else option.fault(`is not a known creation option. ${suggestion(['compress', ...LAYOUT_OPTIONS], key)}`);
  }
  return plan;
}

export interface ClusteringPlan {
  clusterCount: number;
  labels?: ShapeSource & { field?: FieldName };
}

export function readClustering(entry: Entry, isUsed: boolean): ClusteringPlan {
  const block = entry.block(
    'algorithm',
    'n_classes',
    'oversample_factor',
    'cluster_analysis',
    'file',
    'property',
    ...SHAPE_KEYS,
  );
  block.algorithm.word(['kmeans']);
  block.oversample_factor.number(POSITIVE);
  if (block.cluster_analysis.boolean())
    block.cluster_analysis.fault(
      'can only be false in landsift. For plots of clusters, see "landsift cluster --report".',
    );
  if (entry.isGiven) block.n_classes.required('the number of clusters');
  if (block.file.isGiven) block.property.required('the field that holds the classes');
  const path = isUsed ? block.file.input() : undefined;
  return {
    clusterCount: block.n_classes.number(countFrom(1, MAX_CLUSTERS)) ?? 1,
    labels: path === undefined ? undefined : { path, ...readShapeKeys(block), field: readField(block.property) },
  };
}
