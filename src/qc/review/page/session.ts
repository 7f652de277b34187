// The edits so far. What is shown is always those edits replayed on the data, so any of them can be taken back.
import type { Edit } from '../edits.js';
import type { Preview, Review, ReviewSeries, Step, View } from '../review.js';
import { stepsOf } from '../steps.js';

export class Session {
  readonly review: Review;
  edits: readonly Edit[];
  onChange = (): void => {};
  private readonly preview: Preview;
  private readonly opening: readonly Edit[];
  private readonly earlier: (readonly Edit[])[] = [];
  private saved: readonly Edit[];
  private readonly steps = new WeakMap<Edit, Map<string, Step>>();
  private readonly views = new Map<ReviewSeries, { causes: object[]; view: View }>();

  constructor(review: Review, preview: Preview) {
    this.review = review;
    this.preview = preview;
    this.opening = review.edits ?? [];
    this.edits = this.opening;
    this.saved = this.opening;
  }

  get canUndo(): boolean {
    return this.earlier.length > 0;
  }

  get isAtOpening(): boolean {
    return this.edits === this.opening;
  }

  get isSaved(): boolean {
    return this.edits === this.saved;
  }

  markSaved(): void {
    this.saved = this.edits;
  }

  viewOf(series: ReviewSeries, edits = this.edits): View {
    const history = edits.map((edit) => this.stepsOf(edit));
    const steps = history.flatMap((each) => each.get(series.id) ?? []);
    const causes = this.review.seriesInteract ? history : steps;
    const known = this.views.get(series);
    if (known?.causes.length === causes.length && known.causes.every((each, i) => each === causes[i]))
      return known.view;
    const view = this.preview(series, steps, this.review, history);
    this.views.set(series, { causes, view });
    return view;
  }

  /** Throws, and changes nothing, if the preview refuses them. */
  replace(edits: readonly Edit[]): void {
    const touched = new Set(edits.flatMap(({ targets }) => targets.map(({ series }) => series)));
    for (const series of this.review.series) if (touched.has(series.id)) this.viewOf(series, edits);
    this.earlier.push(this.edits);
    this.edits = edits;
    this.onChange();
  }

  /** Adds an edit, and counts the selected points whose value or state it changed. */
  addCounting(edit: Edit): number {
    const steps = this.stepsOf(edit);
    const touched = this.review.series.filter(({ id }) => steps.has(id));
    const former = touched.map((series) => this.viewOf(series));
    this.replace([...this.edits, edit]);
    return touched.reduce((count, series, index) => {
      const [before, after] = [former[index], this.viewOf(series)];
      const isChanged = (row: number): boolean =>
        !Object.is(before.values[row], after.values[row]) || before.states[row] !== after.states[row];
      return count + (steps.get(series.id)?.rows.filter(isChanged).length ?? 0);
    }, 0);
  }

  startOver(): void {
    this.replace(this.opening);
  }

  undo(): void {
    this.edits = this.earlier.pop() ?? this.edits;
    this.onChange();
  }

  pointCountOf(edit: Edit): number {
    return [...this.stepsOf(edit).values()].reduce((count, { rows }) => count + rows.length, 0);
  }

  private stepsOf(edit: Edit): Map<string, Step> {
    const steps = this.steps.get(edit) ?? stepsOf(this.review, edit);
    this.steps.set(edit, steps);
    return steps;
  }
}
