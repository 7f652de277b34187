// The sample that is clustered: a uniform draw, with its labels, and labelled samples that the draw missed.

import { InputError, type Notify, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { findEmptyClasses, type LeftOutClass } from '../../labels/empty-classes.js';
import { assignCodes, type LabelledClass } from '../../labels/labels.js';
import { findLostSamples, type LostSamples } from '../../labels/lost-samples.js';
import { concatenated } from '../../math/columns.js';
import { clamp } from '../../math/integers.js';
import { FREE } from '../../models/kmeans/points.js';
import { describeClass } from '../../models/model.js';
import type { ClusterSource } from './cluster-source.js';
import { comparePlaces, type Drawn, Lottery, lotsOf, PLACE_LENGTH, type Place } from './lottery.js';

/** A draw from a large scene misses nearly all labels, so each class adds up to this many samples of its own. */
const MOST_ADDED_PER_CLASS = 1000;

export interface SamplePlan {
  samples: number;
  clusters: number;
  seed: number;
}

interface LabelledSample {
  columns: Float64Array[];
  /** Each sample's index in `classes`, or FREE. */
  labels?: Int32Array;
  classes: LabelledClass[];
  leftOut: LeftOutClass[];
  lostSamples: LostSamples[];
}

export interface ClusterSample extends LabelledSample {
  bands: string[];
  /** The pixels or rows that it was drawn from. */
  validCount: number;
}

/** The sample that was drawn at a place, or -1. */
function findPlace({ places }: Drawn, place: Place): number {
  let low = 0;
  let high = places.length / PLACE_LENGTH;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = comparePlaces(places, PLACE_LENGTH * middle, place, 0);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/** The classes that have a sample. `met` holds their labels. */
function usableClasses(
  all: readonly LabelledClass[],
  met: ReadonlySet<number>,
  { unit, paths }: ClusterSource,
  notify: Notify,
): Pick<LabelledSample, 'classes' | 'leftOut'> {
  const leftOut = findEmptyClasses(all, unit, false, notify);
  const classes = all.filter(({ label }) => met.has(label));
  if (classes.length === 0) {
    throw new InputError(
      'labels-miss',
      `No labelled pixel of ${paths[0]} lies within --bbox or --window. Widen it, or leave out the labels.`,
    );
  }
  for (const { code, name } of all.filter(({ label, validCount }) => validCount > 0 && !met.has(label))) {
    const reason = 'its pixels lie outside --bbox or --window';
    notify(warning('empty-class', `Class ${describeClass({ code, name })} is left out: ${reason}.`));
    leftOut.push({ code, name, reason });
  }
  return { classes, leftOut };
}

async function addLabels(
  drawn: Drawn,
  source: ClusterSource,
  plan: SamplePlan,
  notify: Notify,
): Promise<LabelledSample> {
  if (!source.labelled) return { columns: drawn.columns, classes: [], leftOut: [], lostSamples: [] };
  const drawnLabels = new Int32Array(drawn.columns[0].length).fill(FREE);
  const addedPerClass = clamp(Math.floor(plan.samples / plan.clusters), 1, MOST_ADDED_PER_CLASS);
  const missed = new Map<number, Lottery>();
  await source.labelled.read((label, place, values) => {
    // Too many classes are refused below, once they are all known. Until then they must not fill the memory.
    const count = missed.size < plan.clusters ? addedPerClass : 1;
    const lottery = missed.get(label) ?? new Lottery(count, values.length);
    missed.set(label, lottery);
    const [scene, row, column] = place;
    const sample = findPlace(drawn, place);
    if (sample >= 0) drawnLabels[sample] = label;
    else lottery.enter(lotsOf(plan.seed, scene)(row, column), place, values);
  });

  const all = assignCodes(source.labelled.labels, undefined, notify);
  const { classes, leftOut } = usableClasses(all, new Set(missed.keys()), source, notify);
  if (classes.length > plan.clusters) {
    const names = listed(
      classes.map(({ name }) => name),
      8,
    );
    throw new InputError(
      'bad-option',
      `--clusters is ${plan.clusters}, but the labels have ${counted(classes.length, 'class', 'classes')} (${names}), and each starts a cluster. ` +
        `Give ${classes.length} or more, or check --field.`,
    );
  }
  const added = classes.map(({ label }) => (missed.get(label) as Lottery).winners().columns);
  const indexByLabel = new Map(classes.map(({ label }, index) => [label, index]));
  const labels = Int32Array.from([
    ...drawnLabels.map((label) => indexByLabel.get(label) ?? FREE),
    ...added.flatMap(([{ length }], index) => new Array<number>(length).fill(index)),
  ]);
  const columns = drawn.columns.map((column, band) => concatenated([column, ...added.map((own) => own[band])]));
  return { columns, labels, classes, leftOut, lostSamples: findLostSamples(all, source.unit, notify) };
}

export async function takeSample(source: ClusterSource, plan: SamplePlan, notify: Notify): Promise<ClusterSample> {
  const drawn = await source.draw(plan.samples, plan.seed);
  if (drawn.validCount === 0) {
    const cause =
      source.unit === 'row'
        ? 'each has a missing value. Check --nodata, or leave out empty columns with --exclude-columns'
        : 'each is masked, or nodata in some band. Check --nodata, --mask and the area, or leave out empty bands with --bands';
    throw new InputError('no-training-data', `${source.paths[0]} has no valid ${source.unit} to cluster: ${cause}.`);
  }
  const sample = await addLabels(drawn, source, plan, notify);
  return { ...sample, bands: source.bands.map(({ name }) => name), validCount: drawn.validCount };
}
