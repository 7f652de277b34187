// Runs in the review page: the edits so far, replayed by the code that `met apply` uses.
import type { EditSteps, Review, ReviewSeries, Step, View } from '../review/review.js';
import type { MetDataset, MetStation } from './dataset.js';
import { replay, reviewedPart } from './review/replay.js';
import { columnOf } from './series.js';

/** How many steps can be undone without replaying the rest. Each holds a copy of the columns that it changed. */
const KEPT_STAGES = 12;

interface Stage {
  history: readonly EditSteps[];
  dataset: MetDataset;
}

/** The first has no edits, and always stays. */
const stagesByReview = new WeakMap<Review, Stage[]>();
/** By their column of codes, which is new whenever an edit touches the variable. */
const views = new WeakMap<Float64Array, View>();

function datasetAfter(review: Review, history: readonly EditSteps[]): MetDataset {
  const stages = stagesByReview.get(review) ?? [{ history: [], dataset: reviewedPart(review) }];
  stagesByReview.set(review, stages);
  const passed = stages.filter((stage) => stage.history.every((steps, index) => steps === history[index]));
  const latest = passed.reduce((a, b) => (b.history.length > a.history.length ? b : a));
  let { dataset } = latest;
  for (let done = latest.history.length; done < history.length; done++) {
    dataset = replay(dataset, history[done]).dataset;
    if (stages.push({ history: history.slice(0, done + 1), dataset }) > KEPT_STAGES + 1) stages.splice(1, 1);
  }
  return dataset;
}

export function preview(series: ReviewSeries, _: readonly Step[], review: Review, history: readonly EditSteps[]): View {
  const { stations } = datasetAfter(review, history);
  const { data, qc } = stations.find(({ id }) => id === series.site) as Required<MetStation>;
  const codes = columnOf(qc, series.label);
  const known = views.get(codes);
  if (known) return known;
  const view = { values: columnOf(data, series.label), states: new Uint32Array(codes.length) };
  for (let row = 0; row < codes.length; row++) view.states[row] = 1 << codes[row];
  views.set(codes, view);
  return view;
}
