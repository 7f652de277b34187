// What the reviewer is looking at, and has selected.
import { Zone } from '../../../table/zone.js';
import { type Line, PALETTE, type ReviewSeries } from '../review.js';
import type { Range } from './frame.js';
import type { Session } from './session.js';

export type Tool = 'box' | 'lasso' | 'zoom' | 'pan';

const LEAST_PERIOD = 2000;
const COLORS = Object.values(PALETTE).filter((color) => color !== PALETTE.black);

export class Display {
  readonly session: Session;
  readonly zone: Zone;
  readonly wholePeriod: Range;
  /** Keys of the legend's entries that are switched off. */
  readonly hidden = new Set<string>();
  /** Rows, in order. */
  readonly selection = new Map<ReviewSeries, number[]>();
  tab: string;
  period: Range;
  tool: Tool = 'box';
  pointSize = 4;
  overlay?: Line;
  fitsReference = false;
  onSelect = (): void => {};
  onDraw = (): void => {};
  private isDrawDue = false;

  constructor(session: Session) {
    const { zone, series } = session.review;
    this.session = session;
    this.zone = new Zone(zone);
    this.tab = series[0].tab;
    const ends = series.flatMap(({ times }) => (times.length > 0 ? [times[0], times[times.length - 1]] : []));
    const [first, last] = [Math.min(...ends), Math.max(...ends)];
    // Whole seconds, and enough to keep the ends off the frame.
    const margin = 1000 * Math.ceil((0.01 * (last - first + 1)) / 1000);
    this.wholePeriod = [first - margin, last + margin];
    this.period = this.wholePeriod;
  }

  get tabSeries(): ReviewSeries[] {
    return this.session.review.series.filter(({ tab }) => tab === this.tab);
  }

  get shownSeries(): ReviewSeries[] {
    return this.tabSeries.filter(({ label }) => !this.hidden.has(`series ${label}`));
  }

  /** A bit for each state that is switched on. */
  get shownStates(): number {
    const { legend } = this.session.review;
    return legend.reduce((bits, { id }, bit) => (this.hidden.has(`state ${id}`) ? bits : bits | (1 << bit)), 0);
  }

  /** Series of one label have one colour, in every panel. */
  colorOf({ color, label }: ReviewSeries): string {
    const labels = [...new Set(this.tabSeries.map((each) => each.label))];
    return color ?? COLORS[labels.indexOf(label) % COLORS.length];
  }

  showPeriod([from, to]: Range): void {
    const [first, last] = this.wholePeriod;
    const length = Math.min(Math.max(to - from, LEAST_PERIOD), last - first);
    const start = Math.min(Math.max(from, first), last - length);
    this.period = [start, start + length];
    this.redraw();
  }

  select(rowsBySeries: Iterable<[ReviewSeries, number[]]>): void {
    const entries = [...rowsBySeries].filter(([, rows]) => rows.length > 0);
    this.selection.clear();
    for (const [series, rows] of entries) this.selection.set(series, rows);
    this.onSelect();
    this.redraw();
  }

  /** Once a frame, however often it is asked for. */
  redraw(): void {
    if (this.isDrawDue) return;
    this.isDrawDue = true;
    requestAnimationFrame(() => {
      this.isDrawDue = false;
      this.onDraw();
    });
  }
}
