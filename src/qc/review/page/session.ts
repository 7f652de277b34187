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
  private readonly views = new Map<ReviewSeries, { steps: Step[]; view: View }>();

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
    const steps = edits.flatMap((edit) => this.stepsOf(edit).get(series.id) ?? []);
    const known = this.views.get(series);
    if (known?.steps.length === steps.length && known.steps.every((step, i) => step === steps[i])) return known.view;
    const view = this.preview(series, steps, this.review);
    this.views.set(series, { steps, view });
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
