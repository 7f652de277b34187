// One site's series against time.
import { rowsWithin } from '../../../math/sorted-series.js';
import { type Line, PALETTE, type ReviewSeries, type View } from '../review.js';
import type { Display } from './display.js';
import { element, freshPen } from './dom.js';
import { type Frame, frameOf, MARGIN, type Range, rangeOver, Scale, timeTicks } from './frame.js';
import { clipTo, INK, type Look, paintAxes, paintLine, paintSideAxis, spriteOf, stamper, titleOf } from './paint.js';
import { fittedReference } from './pairs.js';

const OVERLAY_COLOR = '#91bbd6';
export const FORMER_COLOR = '#c4c4c4';
/** With at least this many pixels to a point, a line shows its points. */
const PIXELS_PER_DOT = 3;
/** Beyond this a reference fills its band, and goes behind the points so as not to hide them. */
const DENSE_POINTS_PER_PIXEL = 4;

/** A series as it is in the panel: `start` to before `end` are the rows in the period. */
export interface Trace {
  series: ReviewSeries;
  view: View;
  start: number;
  end: number;
}

export class Panel {
  readonly display: Display;
  readonly node: HTMLElement;
  /** Above the plot, for the outline of a gesture. */
  readonly sketch = element('canvas');
  frame: Frame = frameOf(1, 1, [0, 1], [0, 1]);
  /** Without it, the values in the period set the range. */
  valueRange?: Range;
  private readonly site?: string;
  private readonly canvas = element('canvas');
  private readonly fits = new WeakMap<View, Float64Array>();

  constructor(display: Display, site?: string) {
    this.display = display;
    this.site = site;
    const ariaLabel = [display.tab, site].filter(Boolean).join(' at ');
    this.node = element('div', { className: 'plot', role: 'img', ariaLabel }, this.canvas, this.sketch);
  }

  get traces(): Trace[] {
    const { shownSeries, session, period } = this.display;
    return shownSeries
      .filter(({ site }) => site === this.site)
      .map((series) => {
        const [start, end] = rowsWithin(series.times, ...period);
        return { series, view: session.viewOf(series), start, end };
      });
  }

  /** A missing value is at the foot. */
  heightOf(value: number): number {
    return Number.isNaN(value) ? this.frame.floor - MARGIN.foot / 2 : this.frame.y.pixelOf(value);
  }

  draw(): void {
    const { display, traces } = this;
    const { clientWidth: width, clientHeight: height } = this.node;
    const [references, overlay] = [this.referencesOf(traces), this.overlayLine()];
    const sharesScale = traces.some(({ series }) => series.id === overlay?.id);
    const inPeriod = ({ times, values }: Line): Float64Array =>
      values.subarray(...rowsWithin(times, ...display.period));
    const lines = overlay && sharesScale ? [...references, overlay] : references;
    const range = this.valueRange ?? rangeOver([...traces.flatMap(valuesInSight), ...lines.map(inPeriod)]);
    this.frame = frameOf(width, height, display.period, range);

    const { x, y } = this.frame;
    const pen = freshPen(this.canvas, width, height);
    const unit = [...new Set(traces.flatMap(({ series }) => series.unit || []))].join(', ');
    const title = titleOf(traces.length === 1 ? traces[0].series : { label: display.tab, unit });
    const heading = [this.site, `Times in ${display.zone.name}`].filter(Boolean).join('  ·  ');
    paintAxes(pen, this.frame, timeTicks(x, display.zone), title, heading);
    const overlayScale = overlay && !sharesScale ? new Scale(rangeOver([inPeriod(overlay)]), y.pixels) : y;
    if (overlay) paintSideAxis(pen, this.frame, overlayScale, titleOf(overlay), 'right');
    clipTo(pen, this.frame);
    if (overlay) paintLine(pen, x, overlayScale, overlay, OVERLAY_COLOR);
    const paintReferences = (): void => {
      for (const reference of references) paintLine(pen, x, y, reference, PALETTE.black);
    };
    const isDense = traces.some(({ start, end }) => end - start > DENSE_POINTS_PER_PIXEL * width);
    if (isDense) paintReferences();
    for (const trace of traces) this.paintTrace(pen, trace);
    if (!isDense) paintReferences();
    for (const trace of traces) this.paintSelection(pen, trace);
  }

  private overlayLine(): Line | undefined {
    const { overlay, session } = this.display;
    const series = session.review.series.find((each) => each === overlay);
    return series ? { ...series, values: session.viewOf(series).values } : overlay;
  }

  private referencesOf(traces: readonly Trace[]): Line[] {
    if (this.display.hidden.has('reference')) return [];
    const { legend } = this.display.session.review;
    const estimates = legend.reduce((bits, { isEstimate }, bit) => (isEstimate ? bits | (1 << bit) : bits), 0);
    const observed = ({ values, states }: View): Float64Array =>
      values.map((value, row) => (states[row] & estimates ? Number.NaN : value));
    return traces.flatMap(({ series, view }) => {
      if (!series.reference) return [];
      if (!this.display.fitsReference) return { ...series, values: series.reference };
      const values = this.fits.get(view) ?? fittedReference(series.reference, observed(view));
      this.fits.set(view, values);
      return { ...series, values };
    });
  }

  private paintTrace(pen: CanvasRenderingContext2D, { series, view, start, end }: Trace): void {
    const { display, frame } = this;
    const [{ times }, { values, states }] = [series, view];
    const ownColor = display.colorOf(series);
    const mark = ({ shape, color = ownColor, size = 1 }: Look, isAt: (row: number) => boolean, at = values): void => {
      const stamp = stamper(pen, frame, spriteOf(shape, color, size * display.pointSize));
      for (let row = start; row < end; row++) if (isAt(row)) stamp(frame.x.pixelOf(times[row]), this.heightOf(at[row]));
    };
    const wasOther = (row: number): boolean => series.values[row] !== values[row] && !Number.isNaN(series.values[row]);
    if (!display.hidden.has('former')) mark({ shape: 'dot', color: FORMER_COLOR }, wasOther, series.values);
    if (!display.hidden.has('missing')) mark({ shape: 'tick' }, (row) => isBareGap(series, view, row));
    if (series.hasLine) paintLine(pen, frame.x, frame.y, { times, values }, ownColor);
    const isSparse = PIXELS_PER_DOT * (end - start) < frame.x.pixels[1] - frame.x.pixels[0];
    if (isSparse || !series.hasLine) mark({ shape: 'dot' }, (row) => states[row] === 0 && !Number.isNaN(values[row]));

    const present = statesIn(states, start, end) & display.shownStates;
    for (const [bit, state] of display.session.review.legend.entries())
      if (present & (1 << bit)) mark(state, (row) => (states[row] & (1 << bit)) !== 0);
    const stampAnchor = stamper(pen, frame, spriteOf('dot', PALETTE.vermilion, 2.5 * display.pointSize));
    for (const { time, value } of view.anchors ?? []) stampAnchor(frame.x.pixelOf(time), frame.y.pixelOf(value));
  }

  private paintSelection(pen: CanvasRenderingContext2D, { series, view }: Trace): void {
    const stamp = stamper(pen, this.frame, spriteOf('ring', INK, this.display.pointSize));
    for (const row of this.display.selection.get(series) ?? [])
      stamp(this.frame.x.pixelOf(series.times[row]), this.heightOf(view.values[row]));
  }
}

/** A missing value that no state stands for. Where no line is drawn, a state's mark is the point itself. */
export function isBareGap({ hasLine }: ReviewSeries, view: View, row: number): boolean {
  return Number.isNaN(view.values[row]) && (hasLine === true || view.states[row] === 0);
}

/** The bits of the states that some of these rows are in. */
export function statesIn(states: Uint32Array, start = 0, end = states.length): number {
  let bits = 0;
  for (let row = start; row < end; row++) bits |= states[row];
  return bits;
}

/** Values from before a correction count, but removed ones do not: a wild one would flatten the plot. */
function valuesInSight({ series, view, start, end }: Trace): Float64Array[] {
  const values = view.values.subarray(start, end);
  if (!view.anchors?.length) return [values];
  return [
    values,
    series.values.subarray(start, end).map((former, i) => (Number.isNaN(values[i]) ? Number.NaN : former)),
  ];
}
