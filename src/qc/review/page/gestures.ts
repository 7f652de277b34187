// What the pointer does in a panel: hover, click, drag by the chosen tool, and the wheel.
import { rounded } from '../../../base/wording.js';
import { formatWallTime } from '../../wall-time.js';
import type { ReviewSeries } from '../review.js';
import { freshPen, part } from './dom.js';
import type { Frame, Range, Scale } from './frame.js';
import { INK, titleOf } from './paint.js';
import type { Panel } from './panel.js';
import { type Place, pointNear, pointsInside } from './picking.js';

/** A shorter drag is a click. */
const DRAG_PIXELS = 4;
/** A flatter box zooms in time only. */
const FLAT_BOX_PIXELS = 20;

interface Drag {
  path: Place[];
  /** As it was when the drag began. */
  frame: Frame;
  hasMoved: boolean;
}

function outlineOf({ display }: Panel, path: Place[]): Place[] {
  if (display.tool === 'lasso') return path;
  const [[x0, y0], [x1, y1]] = [path[0], path[path.length - 1]];
  return [
    [x0, y0],
    [x1, y0],
    [x1, y1],
    [x0, y1],
  ];
}

function sketch({ sketch: canvas, node }: Panel, outline: readonly Place[]): void {
  const pen = freshPen(canvas, node.clientWidth, node.clientHeight);
  for (const [x, y] of outline) pen.lineTo(x, y);
  pen.closePath();
  Object.assign(pen, { strokeStyle: INK, fillStyle: '#0072b222' });
  pen.fill();
  pen.stroke();
}

function hover(panel: Panel, place: Place, { clientX, clientY }: PointerEvent): void {
  const [tip, near] = [part('tip'), pointNear(panel, place)];
  tip.hidden = near === undefined;
  if (!near) return;
  const { row, trace } = near;
  const [value, former] = [trace.view.values[row], trace.series.values[row]];
  const shown = (number: number): string => (Number.isNaN(number) ? 'missing' : rounded(number));
  const { legend } = panel.display.session.review;
  tip.textContent = [
    formatWallTime(trace.series.times[row], panel.display.zone),
    `${titleOf(trace.series)}: ${shown(value)}${Object.is(value, former) ? '' : `, was ${shown(former)}`}`,
    ...legend.filter((_, bit) => trace.view.states[row] & (1 << bit)).map(({ label }) => label),
  ].join('\n');
  tip.style.left = `${Math.min(clientX + 14, innerWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${Math.min(clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}

function union(rows: readonly number[] = [], others: readonly number[] = []): number[] {
  return Array.from(Int32Array.from([...rows, ...others]).sort()).filter((row, i, all) => row !== all[i - 1]);
}

function toggleNearest(panel: Panel, place: Place): void {
  const near = pointNear(panel, place);
  if (!near) return;
  const { selection } = panel.display;
  const rows = selection.get(near.trace.series) ?? [];
  const toggled = rows.includes(near.row) ? rows.filter((row) => row !== near.row) : union(rows, [near.row]);
  panel.display.select(new Map(selection).set(near.trace.series, toggled));
}

function selectInside(panel: Panel, outline: Place[], adds: boolean): void {
  const selection = new Map<ReviewSeries, number[]>(adds ? panel.display.selection : []);
  for (const [series, rows] of pointsInside(panel, outline)) selection.set(series, union(selection.get(series), rows));
  panel.display.select(selection);
}

function zoomTo(panel: Panel, { frame, path }: Drag): void {
  const [[x0, y0], [x1, y1]] = [path[0], path[path.length - 1]];
  if (Math.abs(y1 - y0) > FLAT_BOX_PIXELS)
    panel.valueRange = [frame.y.valueAt(Math.max(y0, y1)), frame.y.valueAt(Math.min(y0, y1))];
  panel.display.showPeriod([frame.x.valueAt(Math.min(x0, x1)), frame.x.valueAt(Math.max(x0, x1))]);
}

function pan(panel: Panel, { frame, path }: Drag): void {
  const [[x0, y0], [x1, y1]] = [path[0], path[path.length - 1]];
  const shifted = (scale: Scale, pixels: number): Range => [
    scale.valueAt(scale.pixels[0] - pixels),
    scale.valueAt(scale.pixels[1] - pixels),
  ];
  if (panel.valueRange) panel.valueRange = shifted(frame.y, y1 - y0);
  panel.display.showPeriod(shifted(frame.x, x1 - x0));
}

function zoomByWheel({ display, frame }: Panel, [x]: Place, { deltaY, deltaMode }: WheelEvent): void {
  const [from, to] = display.period;
  const [left, right] = frame.x.pixels;
  const pivot = from + ((to - from) * (x - left)) / (right - left);
  const factor = Math.exp(deltaY * (deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 0.002 : 0.06));
  display.showPeriod([pivot - (pivot - from) * factor, pivot + (to - pivot) * factor]);
}

export function listenToPointer(panel: Panel): void {
  const { node, display } = panel;
  let drag: Drag | undefined;
  const placeOf = ({ clientX, clientY }: MouseEvent): Place => {
    const { left, top } = node.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const endDrag = (): void => {
    drag = undefined;
    sketch(panel, []);
  };
  node.onpointerdown = (event) => {
    if (event.button !== 0) return;
    node.setPointerCapture(event.pointerId);
    drag = { path: [placeOf(event)], frame: panel.frame, hasMoved: false };
  };
  node.onpointermove = (event) => {
    const place = placeOf(event);
    if (!drag) return hover(panel, place, event);
    drag.path.push(place);
    drag.hasMoved ||= Math.hypot(place[0] - drag.path[0][0], place[1] - drag.path[0][1]) > DRAG_PIXELS;
    if (!drag.hasMoved) return;
    part('tip').hidden = true;
    if (display.tool === 'pan') pan(panel, drag);
    else sketch(panel, outlineOf(panel, drag.path));
  };
  node.onpointerup = (event) => {
    if (!drag) return;
    if (!drag.hasMoved) toggleNearest(panel, drag.path[0]);
    else if (display.tool === 'zoom') zoomTo(panel, drag);
    else if (display.tool !== 'pan') selectInside(panel, outlineOf(panel, drag.path), event.shiftKey);
    endDrag();
  };
  node.onpointercancel = endDrag;
  node.onpointerleave = () => {
    part('tip').hidden = true;
  };
  node.ondblclick = () => part('show-all').click();
  node.onwheel = (event) => {
    const place = placeOf(event);
    // Beside the frame, the wheel scrolls the page.
    if (place[0] < panel.frame.x.pixels[0] || place[0] > panel.frame.x.pixels[1]) return;
    event.preventDefault();
    zoomByWheel(panel, place, event);
  };
}
