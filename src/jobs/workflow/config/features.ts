// The feature sets: which covariates each has, and how they are transformed.

import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { withFile } from '../../../base/errors.js';
import { isUrl, shownPath } from '../../../base/url.js';
import { type Entry, suggestion } from '../../../config/entry.js';
import { readWholeFile } from '../../../formats/byte-source.js';
import { absolute, isFolder } from '../../../formats/output-file.js';
import { decodeText } from '../../../formats/text.js';
import { fileOf } from '../../../formats/variable-path.js';
import { countFrom, POSITIVE, SHARE } from '../../../models/settings.js';
import type { StepSpec, TransformPlan } from '../transforms/plan.js';
import { readShapeKeys, SHAPE_KEYS, type ShapeSource } from './blocks.js';

export interface ShapefileFields extends ShapeSource {
  fields: string[];
  /** The value that marks a missing one. */
  nodata?: string;
  place: string;
}

export interface FeatureSet extends TransformPlan {
  isCategorical: boolean;
  /** Either these, sorted, or a shapefile. */
  rasters: string[];
  shapefile?: ShapefileFields;
  place: string;
}

const STEP_NAMES = ['centre', 'standardise', 'log', 'sqrt', 'whiten', 'onehot', 'randomhot'] as const;
const STEP_SPELLINGS = { center: 'centre', standardize: 'standardise' } as const;

function byLowerCase(key: (text: string) => string): (a: string, b: string) => number {
  return (a, b) =>
    Number(key(a).toLowerCase() > key(b).toLowerCase()) - Number(key(a).toLowerCase() < key(b).toLowerCase());
}

function stepWith(name: StepSpec['name'], parameters: Entry): StepSpec {
  if (name === 'log' || name === 'sqrt')
    return { name, stabilizer: parameters.block('stabilizer').stabilizer.number(POSITIVE) };
  if (name === 'whiten') return { name, keep_fraction: parameters.block('keep_fraction').keep_fraction.number(SHARE) };
  if (name !== 'randomhot') {
    parameters.block();
    return { name };
  }
  const { n_features, seed } = parameters.block('n_features', 'seed');
  return {
    name,
    n_features: n_features.required('how many numbers stand for a category').number(countFrom(1, 1000)) ?? 1,
    seed: seed.required('a whole number').number(countFrom(0, 2 ** 32)) ?? 1,
  };
}

/** A step is a name, or a name with a block of parameters. */
function readSteps(entry: Entry): StepSpec[] {
  if (!entry.isBlock) {
    const name = entry.word(STEP_NAMES, STEP_SPELLINGS);
    if (name === 'randomhot')
      entry.fault('is randomhot, which needs parameters: "- randomhot: {n_features: 4, seed: 1}".');
    return name && name !== 'randomhot' ? [{ name }] : [];
  }
  return [...entry.entries()].flatMap(([key, parameters]) => {
    const name =
      Object.entries(STEP_SPELLINGS).find(([spelling]) => spelling === key)?.[1] ??
      STEP_NAMES.find((each) => each === key);
    return name
      ? [stepWith(name, parameters)]
      : (parameters.fault(`is not a transform. ${suggestion(STEP_NAMES, key)}`) ?? []);
  });
}

export function readPlan({ transforms, imputation }: Record<'transforms' | 'imputation', Entry>): TransformPlan {
  return {
    transforms: transforms.list().flatMap(readSteps),
    imputation: imputation.word(['mean', 'gaus', 'nn'], { gauss: 'gaus' }),
  };
}

function rastersInFolder(entry: Entry, folder: string): string[] {
  if (!isFolder(folder)) return entry.fault(`is ${folder}, which is a file. Use "path:" for that.`) ?? [];
  const names = withFile('read', folder, () => readdirSync(folder)).filter(
    (name) => name.endsWith('.tif') && !name.startsWith('.'),
  );
  if (names.length === 0) entry.fault(`is ${folder}, which has no file that ends in .tif. Name others with "path:".`);
  return names.map((name) => join(folder, name));
}

function rastersInList(entry: Entry, list: string): string[] {
  const lines = decodeText(readWholeFile(list)).split(/\r\n?|\n/);
  return lines.flatMap((line, index) => {
    const whole = line.trim();
    if (whole === '' || whole.startsWith('#')) return [];
    // UncoverML reads the list as CSV, and takes the first cell.
    const firstCell = /^"([^"]*)"/.exec(whole)?.[1] ?? whole.split(',')[0].trim();
    // A query may hold commas.
    if (isUrl(firstCell)) return whole.startsWith('"') || !firstCell.includes('?') ? firstCell : whole;
    const path = entry.find(whole, dirname(list)) ?? entry.find(firstCell, dirname(list));
    return (
      path ??
      entry.fault(`has, on line ${index + 1} of ${list}, ${firstCell}, which does not exist. Check the path.`) ??
      []
    );
  });
}

function readRasters(files: Entry): string[] {
  const paths = files.list().flatMap((item) => {
    // UncoverML's manual leaves out this colon.
    const [, bareList] = (!item.isBlock && !item.isList && /^list\s+(.+)/.exec(item.text() ?? '')) || [];
    const found = bareList && item.find(bareList);
    if (found) return rastersInList(item, found);
    if (!item.isBlock) return item.fault('should start with "directory:", "path:" or "list:".') ?? [];
    const { directory, path, list } = item.block('directory', 'path', 'list');
    const [folder, file, listFile] = [directory.input(), path.raster(), list.input()];
    if (file !== undefined && isFolder(fileOf(file)))
      path.fault(`is ${file}, which is a folder. Use "directory:" for that.`);
    return [
      folder ? rastersInFolder(directory, folder) : [],
      file ?? [],
      listFile ? rastersInList(list, listFile) : [],
    ].flat();
  });
  const distinct = new Map(paths.map((path) => [absolute(path), path]));
  // Signing a URL anew must not change the order.
  return [...distinct.values()].sort(byLowerCase((path: string) => shownPath(absolute(path))));
}

/** UncoverML's manual has the shapefile beside `features`, with the transforms inside it. `outerShapefile` is that. */
export function readFeatureSet(entry: Entry, outerShapefile: Entry): FeatureSet {
  const set = entry.block('name', 'type', 'files', 'shapefile', 'transforms', 'imputation');
  const source = set.shapefile.isGiven || set.files.isGiven ? set.shapefile : outerShapefile;
  const inner = source.block('file', 'fields', 'ndv', 'transforms', 'imputation', ...SHAPE_KEYS);
  const pick = (key: 'transforms' | 'imputation'): Entry => (set[key].isGiven ? set[key] : inner[key]);
  const common = {
    ...readPlan({ transforms: pick('transforms'), imputation: pick('imputation') }),
    isCategorical: set.type.word(['ordinal', 'categorical']) === 'categorical',
    place: entry.place,
  };
  if (!source.isGiven)
    return { ...common, rasters: readRasters(set.files.required('a list of "directory:", "path:" or "list:" lines')) };
  if (set.files.isGiven) entry.fault('has both files and a shapefile. Keep one.');
  const shapefile = {
    path: inner.file.required('the shapefile that holds the covariates').input() ?? '',
    ...readShapeKeys(inner),
    fields: inner.fields.required('a list of its fields').texts().sort(byLowerCase(String)),
    nodata: inner.ndv.text(),
    place: inner.fields.place,
  };
  return { ...common, rasters: [], shapefile };
}
