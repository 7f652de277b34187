import { InputError, type Notify, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { counted, listed } from '../../base/wording.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import { type ClassValues, valuePerClass } from '../../labels/class-values.js';
import { warnOfUnusedLabelNodata } from '../../labels/label-nodata.js';
import { samplingOptionsOf } from '../../labels/scene-samples.js';
import { type Accuracy, accuracyOf } from '../../math/accuracy.js';
import { adjustForArea } from '../../math/area-adjusted.js';
import { sum } from '../../math/matrix.js';
import { describeClass } from '../../models/model.js';
import { type JobOptions, jobOptionsOf, notifier } from '../../pipeline/job.js';
import { sceneOptionsOf } from '../../raster/recipe/options.js';
import { pathsOf } from '../../raster/scene.js';
import { type ReportOptions, ReportWriter } from '../../report/report-writer.js';
import type { Layer } from '../../vector/features.js';
import { vectorPaths } from '../../vector/read-vector.js';
import { takeCensus } from './census.js';
import { type ClassMap, classOfCode, openClassMap } from './class-map.js';
import { type CompareOptions, type Comparison, compare } from './compare.js';
import { ConfusionSum, isNamed } from './confusion-sum.js';
import { formatAssessment, formatOrfeoCsv, isMatrixPath, readMatrix } from './matrix-file.js';
import type { AssessResult } from './result.js';

export interface AssessOptions extends CompareOptions, ReportOptions {
  /** Class maps, and saved matrices (.csv or .json). They sum into one matrix. */
  maps: readonly string[];
  /** The reference: polygons, points or a raster. One for all maps, or one for each. */
  labels?: string | readonly string[];
  /** Weight by the mapped area of each class. The reference must be a random sample of points within each. */
  areaAdjusted?: boolean;
  /** The hectares that each class has on the map, instead of counting them. Implies `areaAdjusted`. */
  mappedAreas?: ClassValues;
  /** Where to save the matrix: as JSON if the name ends in .json, otherwise as Orfeo ToolBox's CSV. */
  output?: string;
}

/** The reference of each map. */
function referencesFor(maps: readonly string[], { labels = [], field }: AssessOptions): string[] {
  const paths = [labels].flat();
  if (maps.length === 0 && (paths.length > 0 || field !== undefined))
    throw new InputError('bad-option', '--labels and --field are for maps, and no map was given. Name one first.');
  if (paths.length === maps.length) return paths;
  if (paths.length === 1) return maps.map(() => paths[0]);
  const problem =
    paths.length === 0
      ? `${maps[0]} needs a reference`
      : `${counted(maps.length, 'map')} cannot be paired with ${paths.length} references`;
  throw new InputError('bad-option', `${problem}. Give --labels once, or once for each map.`);
}

/** Returns whether it names its classes. */
function addSavedMatrix(path: string, confusion: ConfusionSum, notify: Notify): boolean {
  const { rows, columns, counts } = readMatrix(path, { onNotice: notify });
  const [references, mapped] = [rows, columns].map((axis) => axis.map((key) => confusion.entryOf(key, path)));
  for (const [i, row] of counts.entries()) {
    for (const [j, count] of row.entries()) if (count > 0) confusion.add(references[i], mapped[j], count);
  }
  return columns.some(isNamed);
}

/** One reference may serve a set of tiles, and miss some of them. */
async function compareAll(
  maps: readonly ClassMap[],
  references: readonly string[],
  confusion: ConfusionSum,
  options: CompareOptions,
): Promise<Comparison[]> {
  const comparisons: Comparison[] = [];
  const misses: InputError[] = [];
  const sharedLayers = new Map<string, Layer>();
  for (const [index, map] of maps.entries()) {
    const isShared = references.filter((path) => path === references[index]).length > 1;
    try {
      comparisons.push(
        await compare(map, references[index], confusion, { ...options, servesOthers: isShared, sharedLayers }),
      );
    } catch (error) {
      if (!(isShared && error instanceof InputError && error.code === 'labels-miss')) throw error;
      misses.push(error);
    }
  }
  if (misses.length > 0 && comparisons.length === 0) throw misses[0];
  for (const { code, message } of misses) notifier(options)(warning(code, message));
  return comparisons;
}

/** Returns whether the areas are hectares. */
async function addMappedAreas(maps: ClassMap[], confusion: ConfusionSum, run: JobOptions): Promise<boolean> {
  const unplaced: string[] = [];
  for (const map of maps) {
    const { strata, areHectares } = await takeCensus(map, run);
    if (!areHectares) unplaced.push(map.path);
    for (const [code, { area }] of strata) confusion.entryOf(classOfCode(map, code), map.path).mappedArea += area;
  }
  if (unplaced.length === 0) return true;
  const problem = `The size of a pixel of ${listed(unplaced, 5)} is not known`;
  if (unplaced.length < maps.length) throw new InputError('no-georeference', `${problem}. Pass --mapped-areas.`);
  notifier(run)(warning('no-georeference', `${problem}, so areas are given as shares only.`));
  return false;
}

function givenAreas(mappedAreas: ClassValues, { classes }: Accuracy, notify: Notify): number[] {
  const areas = valuePerClass(mappedAreas, classes, '--mapped-areas', 0, notify);
  const wrong = classes.find(({ mapCount }, i) => !(areas[i] > 0 || (areas[i] === 0 && mapCount === 0)));
  if (!wrong) return areas;
  throw new InputError(
    'bad-option',
    `--mapped-areas needs an area above 0 for class ${describeClass(wrong)}. Give the hectares of every mapped class.`,
  );
}

function checkStrata({ classes }: Accuracy, areas: readonly number[], notify: Notify): void {
  const sampled = (count: number): string =>
    listed(classes.filter(({ mapCount }, i) => areas[i] > 0 && mapCount === count).map(describeClass));
  const remedy = '"landsift stratify" draws points in every class';
  if (sampled(0)) {
    throw new InputError(
      'empty-stratum',
      `No reference sample lies where the map has class ${sampled(0)}, so areas cannot be adjusted. ${remedy}.`,
    );
  }
  if (sampled(1)) {
    const problem = `Only one reference sample lies where the map has class ${sampled(1)}`;
    notify(warning('small-stratum', `${problem}, which leaves the intervals unknown. ${remedy}.`));
  }
}

/** Compares class maps with a reference. */
export async function assess(given: AssessOptions): Promise<AssessResult> {
  checkOptions(given, ['maps']);
  const reporter = new ReportWriter(given);
  const options = { ...given, onNotice: reporter.notify };
  const run = jobOptionsOf(options);
  const comparing = { ...samplingOptionsOf(options), classCodes: options.classCodes };
  const { notify } = reporter;
  const { output, mappedAreas } = options;
  const saved = options.maps.filter(isMatrixPath);
  const mapPaths = options.maps.filter((path) => !isMatrixPath(path));
  const countsAreas = Boolean(options.areaAdjusted) && mappedAreas === undefined;
  if (options.maps.length === 0) throw new InputError('bad-option', 'There is nothing to assess. Name a class map.');
  if (countsAreas && saved.length > 0)
    throw new InputError('bad-option', `${saved[0]} is a matrix, and tells no areas. Pass --mapped-areas.`);

  const references = referencesFor(mapPaths, options);
  const maps: ClassMap[] = [];
  // Sampling opens each map again, and tells what there is to tell.
  for (const path of mapPaths) maps.push(await openClassMap(path, sceneOptionsOf(options)));
  const inputs = [...options.maps, ...maps.flatMap(({ scene }) => pathsOf(scene)), ...references.flatMap(vectorPaths)];
  const isJson = /\.json$/i.test(output ?? '');
  if (output !== undefined) checkOutputs([output], inputs, options.overwrite, isJson ? 'JSON' : 'CSV', reporter.notify);
  reporter.check(inputs, [output]);

  if (maps.length > 1) (await import('./overlap.js')).warnOfOverlap(maps, notify);
  const confusion = new ConfusionSum();
  const comparisons = await compareAll(maps, references, confusion, comparing);
  const hasMetNodata = comparisons.some((each) => each.hasMetNodata);
  warnOfUnusedLabelNodata(options.labelNodata, hasMetNodata, references, notify);
  const unnamed: string[] = [];
  for (const path of saved) if (!addSavedMatrix(path, confusion, notify)) unnamed.push(path);
  const areHectares = !countsAreas || (await addMappedAreas(maps, confusion, run));
  const total = confusion.total(notify);
  if (total.classes.length === 0)
    throw new InputError('bad-matrix', `Every count in ${listed(saved, 5)} is 0. Check the file.`);
  if (unnamed.length > 0 && total.classes.some(isNamed)) {
    const problem = `${listed(unnamed, 5)} names no classes, so its codes are taken to mean ${listed(total.classes.map(describeClass))}`;
    notify(warning('codes-assumed', `${problem}. Matrices saved as .json keep their names.`));
  }
  const result: AssessResult = { ...accuracyOf(total), nodataCount: sum(comparisons.map((each) => each.nodataCount)) };

  if (countsAreas || mappedAreas) {
    const areas = mappedAreas ? givenAreas(mappedAreas, result, notify) : total.mappedAreas;
    checkStrata(result, areas, notify);
    if (comparisons.some(({ isPointSample }) => !isPointSample)) {
      const need = 'Area-adjusted estimates need a random sample of points, as "landsift stratify" draws';
      notify(
        warning('not-a-sample', `${need}. With polygons or a raster they are biased, and their intervals too narrow.`),
      );
    }
    result.areaAdjusted = adjustForArea(result, areas, areHectares);
  }

  if (output !== undefined) {
    await writingOutputs((create) => create(output).write(isJson ? formatAssessment(result) : formatOrfeoCsv(result)));
  }
  const named = { paths: options.maps, references: [options.labels ?? []].flat(), field: options.field };
  await reporter.write(async () => (await import('./assess-report.js')).assessReport(result, maps, named, run));
  return result;
}
