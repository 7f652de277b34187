import { InputError, type Notify, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { counted, formatCount, listed } from '../../base/wording.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import { type ClassValues, isList, valuePerClass } from '../../labels/class-values.js';
import type { NamedClass } from '../../math/accuracy.js';
import { sampleSizeFor } from '../../math/area-adjusted.js';
import { sum } from '../../math/matrix.js';
import { Random } from '../../math/random.js';
import { describeClass } from '../../models/model.js';
import { type JobOptions, notifier } from '../../pipeline/job.js';
import type { SceneOptions } from '../../raster/recipe/options.js';
import { pathsOf } from '../../raster/scene.js';
import { pointsAsGeoJson } from '../../vector/write-points.js';
import { allocate } from './allocate.js';
import { takeCensus } from './census.js';
import type { DrawnPixel, Stratum } from './census-lane.js';
import { type ClassMap, classOfCode, openClassMap } from './class-map.js';

/** Give one of `samples`, `standardError` and `perClass`. */
export interface StratifyOptions extends SceneOptions, JobOptions {
  map: string;
  /** The GeoJSON file to write. */
  output: string;
  overwrite?: boolean;
  /** The number of points in all. */
  samples?: number;
  /** The standard error of overall accuracy to aim for, which sets the size. 0.01 by default. */
  standardError?: number;
  /** With `standardError`: the user's accuracy expected, for all classes or for each. 0.8 by default. */
  expectedAccuracy?: number | ClassValues;
  /** Points are shared out by area, but no class gets fewer than this while the size allows. 50 by default. */
  minPerClass?: number;
  /** The number of points for every class, or for each. */
  perClass?: number | ClassValues;
  seed?: number;
}

export interface StratifyResult {
  output: string;
  pointCount: number;
  /** `areaHa` is null when the size of a pixel is not known. */
  classes: (NamedClass & { pixelCount: number; areaHa: number | null; pointCount: number })[];
}

type ClassStratum = NamedClass & Stratum;

const MAX_POINTS = 1_000_000;
/** A variance needs two. */
const FEWEST_POINTS = 2;

function checkCount(flag: string, count: number): void {
  if (Number.isInteger(count) && count >= 0 && count <= MAX_POINTS) return;
  throw new InputError('bad-option', `${flag} gives ${count}. Give a whole number up to ${formatCount(MAX_POINTS)}.`);
}

function checkDesign({ samples: size, standardError, perClass, expectedAccuracy, minPerClass }: StratifyOptions): void {
  const refuse = (problem: string): never => {
    throw new InputError('bad-option', problem);
  };
  if ([size, standardError, perClass].filter((option) => option !== undefined).length > 1)
    refuse('Give only one of --samples, --standard-error and --per-class.');
  if (expectedAccuracy !== undefined && (size ?? perClass) !== undefined)
    refuse('--expected-accuracy goes with --standard-error.');
  if (minPerClass !== undefined && perClass !== undefined) refuse('Give --min-per-class or --per-class, not both.');
  if (standardError !== undefined && !(standardError > 0 && standardError < 1))
    refuse(`--standard-error is ${standardError}. Give a fraction, such as 0.01.`);
  checkCount('--samples', size ?? 0);
  checkCount('--min-per-class', minPerClass ?? 0);
}

function forEachClass(given: number | ClassValues, classes: readonly NamedClass[], flag: string): number[] {
  const values = typeof given === 'number' ? [given] : given;
  return isList(values) && values.length === 1 ? classes.map(() => values[0]) : valuePerClass(values, classes, flag);
}

function sizeForError(strata: readonly ClassStratum[], options: StratifyOptions): number {
  const { standardError = 0.01, expectedAccuracy = 0.8 } = options;
  const accuracies = forEachClass(expectedAccuracy, strata, '--expected-accuracy');
  if (!accuracies.every((accuracy) => accuracy > 0 && accuracy < 1))
    throw new InputError('bad-option', `--expected-accuracy gives ${listed(accuracies)}. Give fractions, such as 0.8.`);
  const size = sampleSizeFor(
    standardError,
    strata.map(({ area }) => area),
    accuracies,
  );
  checkCount('The sample size for --standard-error', size);
  return Math.max(size, FEWEST_POINTS * strata.length);
}

function pointCountsFor(strata: readonly ClassStratum[], options: StratifyOptions, notify: Notify): number[] {
  const pixelCounts = strata.map(({ pixelCount }) => pixelCount);
  const tellOfShortage = (what: string): void =>
    notify(warning('few-pixels', `${what} fewer pixels than the points asked for, so all were taken.`));
  if (options.perClass !== undefined) {
    const wanted = forEachClass(options.perClass, strata, '--per-class');
    for (const count of [...wanted, sum(wanted)]) checkCount('--per-class', count);
    const short = strata.filter(({ pixelCount }, i) => pixelCount < wanted[i]);
    if (short.length > 0) tellOfShortage(`Class ${listed(short.map(describeClass))} has`);
    return wanted.map((count, i) => Math.min(count, pixelCounts[i]));
  }

  const size = options.samples ?? sizeForError(strata, options);
  if (size < FEWEST_POINTS * strata.length) {
    const classes = counted(strata.length, 'class', 'classes');
    throw new InputError(
      'bad-option',
      `--samples is ${size}, and ${options.map} has ${classes}. Give at least two for each.`,
    );
  }
  if (size > sum(pixelCounts)) tellOfShortage(`${options.map} has`);
  const floor = Math.min(Math.max(options.minPerClass ?? 50, FEWEST_POINTS), Math.floor(size / strata.length));
  const least = pixelCounts.map((count) => Math.min(count, floor));
  return allocate(
    Math.min(size, sum(pixelCounts)),
    strata.map(({ area }) => area),
    least,
    pixelCounts,
  );
}

/** The pixels with the smallest keys in each class. Workers return only those under a limit, which nearly always does. */
async function drawPixels(
  map: ClassMap,
  strata: ClassStratum[],
  counts: number[],
  options: StratifyOptions,
): Promise<DrawnPixel[][]> {
  for (let slack = 1; ; slack *= 4) {
    const limitOf = (i: number): number => (slack * (counts[i] + 8 * Math.sqrt(counts[i]) + 20)) / strata[i].area;
    const keyLimits = new Map(strata.map(({ code }, i) => [code, limitOf(i)]));
    const census = await takeCensus(map, options, { seed: options.seed ?? 1, keyLimits });
    const drawn = strata.map(({ code }) => census.strata.get(code)?.drawn ?? []);
    const isEnough = (pixels: DrawnPixel[], i: number): boolean => pixels.length >= counts[i];
    if (drawn.every(isEnough) || slack > MAX_POINTS) {
      const byKey = (a: DrawnPixel, b: DrawnPixel): number => a.key - b.key || a.row - b.row || a.column - b.column;
      return drawn.map((pixels, i) => pixels.sort(byKey).slice(0, counts[i]));
    }
  }
}

/** Draws a random sample of pixels from each class of a map, as points for someone to label. */
export async function stratify(options: StratifyOptions): Promise<StratifyResult> {
  checkOptions(options, ['map', 'output']);
  checkDesign(options);
  const { output } = options;
  const notify = notifier(options);
  const map = await openClassMap(options.map, options, notify);
  if (!/\.(geo)?json$/i.test(output))
    throw new InputError('bad-option', `The points are written as GeoJSON, so end ${output} in .geojson.`);
  checkOutputs([output], [map.path, ...pathsOf(map.scene)], options.overwrite);
  const { strata: census, areHectares } = await takeCensus(map, options);
  if (census.size === 0)
    throw new InputError('all-nodata', `Every pixel of ${map.path} is nodata or masked. Check the file.`);

  const strata = [...census].map(([code, stratum]) => ({ ...classOfCode(map, code), ...stratum }));
  const drawn = await drawPixels(map, strata, pointCountsFor(strata, options, notify), options);
  const sample = drawn.flatMap((pixels, i) => pixels.map((pixel) => ({ ...pixel, stratum: strata[i] })));
  // In random order, so that the order tells the interpreter nothing.
  const points = new Random(options.seed ?? 1).shuffled(sample).map(({ column, row, stratum }, index) => ({
    position: [column + 0.5, row + 0.5] as const,
    properties: { id: index + 1, map_code: stratum.code, map_class: stratum.name, reference: '' },
  }));
  const text = await pointsAsGeoJson(points, map.scene.reference, notify);
  await writingOutputs((create) => create(output).write(text));

  const classes = strata.map(({ code, name, pixelCount, area }, i) => ({
    code,
    name,
    pixelCount,
    areaHa: areHectares ? area : null,
    pointCount: drawn[i].length,
  }));
  return { output, pointCount: points.length, classes };
}
