// How train and sample pair their rasters with labels.

import { Option } from 'commander';
import { InputError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { TrainingScene } from '../../labels/training-scenes.js';
import { isTablePath, parseClassValues, parseList, parseNodata } from './options.js';

export interface LabelFlags {
  labels?: string[];
  each?: boolean;
  mosaic?: boolean;
}

export const VECTOR_FORMATS = 'Shapefile (also zipped), GeoPackage, GeoJSON, KML, KMZ, FlatGeobuf or File Geodatabase';

export function layerOptions(): Option[] {
  return [
    new Option('--layer <name>', 'layer of a file that has several, or folder of a KML file'),
    new Option(
      '--labels-crs <crs>',
      "CRS of a table's x and y, or of shapes in place of their own: EPSG:32633, WKT or a .prj",
    ),
  ];
}

export function vectorOptions(): Option[] {
  return [...layerOptions(), new Option('--all-touched', 'take every pixel that a polygon touches, not only centres')];
}

export function coordinateColumnsOption(): Option {
  return new Option(
    '--coordinate-columns <x,y>',
    'columns that place a table of points (default: found by name)',
  ).argParser(parseList);
}

export function fieldOption(): Option {
  return new Option('--field <name>', 'field or column that holds the class, if several could');
}

export function classCodesOption(): Option {
  return new Option('--class-codes <list>', "the labels' codes in a map: 10,20,30 or water=10,forest=20").argParser(
    parseClassValues,
  );
}

export function labelsOption(description: string): Option {
  return new Option('--labels <file>', description).argParser((path: string, earlier: string[] = []) => [
    ...earlier,
    path,
  ]);
}

export function labelNodataOption(): Option {
  return new Option('--label-nodata <value>', 'label that means none; -1 if 0 is a class in a label raster').argParser(
    parseNodata,
  );
}

export function labelOptions(): Option[] {
  return [
    labelsOption(`${VECTOR_FORMATS}; table of points; or label raster. Repeat it for several scenes`),
    fieldOption(),
    ...vectorOptions(),
    coordinateColumnsOption(),
    labelNodataOption(),
    new Option('--each', 'every raster is a scene of its own'),
  ];
}

/** Several label files share the rasters out equally, in order. */
export async function trainingScenes(
  inputs: readonly string[],
  { labels: given = [], each, mosaic }: LabelFlags,
): Promise<TrainingScene[]> {
  if (each && mosaic)
    throw new InputError(
      'bad-option',
      '--mosaic makes one scene of the rasters, and --each a scene of each. Give one of them.',
    );
  // The shell spreads "--labels *.shp" over the arguments that follow.
  const isSpread = (path: string): boolean =>
    (given.length > 0 && /\.(shp|gpkg|geojson|km[lz]|fgb|gdb|(shp|gdb)\.zip)$/i.test(path)) ||
    (/\.(csv|xlsx)$/i.test(path) && given.some(isTablePath));
  const labels = [...given, ...inputs.filter(isSpread)];
  const rasters = inputs.filter((path) => !isSpread(path));
  const table = rasters.find(isTablePath);
  if (table)
    throw new InputError(
      'bad-option',
      `${table} is not a raster. To train on a table, pass it with --table, or if it holds points with --labels.`,
    );
  if (rasters.length === 0 && labels.length > 0) {
    throw new InputError(
      'bad-option',
      'No raster was given. Name the rasters first, then --labels with the vector file.',
    );
  }
  const { holdsScenes } = await import('../../raster/recipe/folders.js');
  const folder = mosaic ? undefined : rasters.find(holdsScenes);
  if (folder && labels.length > 0 && !each) {
    throw new InputError(
      'is-folder',
      `${folder} is a folder. Name its band files if they are one scene, or pass --each if each of its rasters is a scene.`,
    );
  }
  if (labels.length <= 1)
    return (each ? rasters.map((path) => [path]) : [rasters]).map((paths) => ({ rasters: paths, labels: labels[0] }));

  const perScene = rasters.length / labels.length;
  if (!Number.isInteger(perScene) || (each && perScene > 1)) {
    throw new InputError(
      'bad-option',
      `${counted(rasters.length, 'raster')} cannot be paired with ${labels.length} label files. Give one label file for each scene, in the same order.`,
    );
  }
  return labels.map((path, index) => ({
    rasters: rasters.slice(index * perScene, (index + 1) * perScene),
    labels: path,
  }));
}
