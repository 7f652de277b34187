// Finds the points of a panel that are near the pointer, or inside an outline. Only what is shown can be picked.
import { rowsWithin } from '../../../math/sorted-series.js';
import type { ReviewSeries } from '../review.js';
import { MARGIN } from './frame.js';
import type { Panel, Trace } from './panel.js';

export type Place = [x: number, y: number];

const REACH_PIXELS = 10;

/** Visits the points that are drawn between two pixel columns. */
function visitPoints(
  panel: Panel,
  { series, view, start, end }: Trace,
  [left, right]: [number, number],
  visit: (row: number, x: number, y: number) => void,
): void {
  const { x, floor } = panel.frame;
  const { shownStates, hidden } = panel.display;
  const hidesMissing = hidden.has('missing');
  const [first, last] = rowsWithin(series.times, x.valueAt(left), x.valueAt(right));
  for (let row = Math.max(first, start); row < Math.min(last, end); row++) {
    const isStateHidden = !series.hasLine && view.states[row] !== 0 && (view.states[row] & shownStates) === 0;
    if (isStateHidden || (hidesMissing && Number.isNaN(view.values[row]))) continue;
    const y = panel.heightOf(view.values[row]);
    if (y >= MARGIN.top && y <= floor) visit(row, x.pixelOf(series.times[row]), y);
  }
}

export function pointNear(panel: Panel, [left, top]: Place): { trace: Trace; row: number } | undefined {
  let nearest: { trace: Trace; row: number } | undefined;
  let least = REACH_PIXELS;
  for (const trace of panel.traces) {
    visitPoints(panel, trace, [left - REACH_PIXELS, left + REACH_PIXELS], (row, x, y) => {
      const distance = Math.hypot(x - left, y - top);
      if (distance < least) [nearest, least] = [{ trace, row }, distance];
    });
  }
  return nearest;
}

/** The outline is filled on a canvas of its own, so a point costs one look-up however long a lasso is. */
export function pointsInside(panel: Panel, outline: readonly Place[]): Map<ReviewSeries, number[]> {
  const { clientWidth: width, clientHeight: height } = panel.node;
  const pen = new OffscreenCanvas(width, height).getContext('2d') as OffscreenCanvasRenderingContext2D;
  for (const [x, y] of outline) pen.lineTo(x, y);
  pen.fill();
  const pixels = pen.getImageData(0, 0, width, height).data;
  const inside = new Map<ReviewSeries, number[]>();
  for (const trace of panel.traces) {
    const rows: number[] = [];
    visitPoints(panel, trace, [0, width], (row, x, y) => {
      const opacity = pixels[4 * (Math.floor(y) * width + Math.floor(x)) + 3];
      if (opacity > 127) rows.push(row);
    });
    inside.set(trace.series, rows);
  }
  return inside;
}
