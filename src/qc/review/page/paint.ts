// Axes, lines and marks on a canvas. The work of drawing follows the number of pixels, not of points.
import { outlineRows, rowsWithin } from '../../../math/sorted-series.js';
import type { Line, Shape } from '../review.js';
import { element, freshPen } from './dom.js';
import { type Frame, MARGIN, numberTicks, type Scale, type Tick } from './frame.js';

type Pen = CanvasRenderingContext2D;

export const INK = '#1f2328';
const GRID = '#e6e9ec';

export function titleOf({ label, unit }: Pick<Line, 'label' | 'unit'>): string {
  return unit ? `${label} (${unit})` : label;
}

export function paintSideAxis(pen: Pen, frame: Frame, y: Scale, title: string, side: 'left' | 'right'): void {
  const [edge, sign] = side === 'left' ? [frame.x.pixels[0], -1] : [frame.x.pixels[1], 1];
  Object.assign(pen, { font: '12px system-ui, sans-serif', fillStyle: INK, textBaseline: 'middle' });
  pen.textAlign = side === 'left' ? 'right' : 'left';
  for (const [value, label] of numberTicks(y)) pen.fillText(label, edge + 6 * sign, y.pixelOf(value), MARGIN.left - 24);
  pen.save();
  pen.translate(edge + (MARGIN.left - 9) * sign, (MARGIN.top + frame.floor) / 2);
  pen.rotate(-Math.PI / 2);
  pen.textAlign = 'center';
  pen.fillText(title, 0, 0, frame.floor);
  pen.restore();
}

export function paintAxes(pen: Pen, frame: Frame, xTicks: readonly Tick[], yTitle: string, heading: string): void {
  const { x, y, floor } = frame;
  const [left, right] = x.pixels;
  pen.fillStyle = GRID;
  for (const [value] of numberTicks(y)) pen.fillRect(left, Math.round(y.pixelOf(value)), right - left, 1);
  for (const [value] of xTicks) pen.fillRect(Math.round(x.pixelOf(value)), MARGIN.top, 1, floor - MARGIN.top);
  paintSideAxis(pen, frame, y, yTitle, 'left');
  pen.fillRect(left, floor, right - left, 1);
  pen.textAlign = 'center';
  for (const [value, label] of xTicks)
    for (const [line, text] of label.split('\n').entries())
      pen.fillText(text, x.pixelOf(value), floor + 12 + 15 * line);
  pen.textAlign = 'left';
  pen.fillText(heading, left, MARGIN.top / 2);
}

/** What is drawn afterwards stays inside the frame. */
export function clipTo(pen: Pen, { x, floor }: Frame): void {
  pen.beginPath();
  pen.rect(x.pixels[0], MARGIN.top, x.pixels[1] - x.pixels[0], floor - MARGIN.top);
  pen.clip();
}

/** Through the values that are not missing. */
export function paintLine(pen: Pen, x: Scale, y: Scale, line: Pick<Line, 'times' | 'values'>, color: string): void {
  const { times, values } = line;
  const [start, end] = rowsWithin(times, ...x.domain);
  const columnCount = Math.ceil(x.pixels[1] - x.pixels[0]);
  const inside = outlineRows(times.subarray(start, end), values.subarray(start, end), columnCount);
  let [before, after] = [start - 1, end];
  while (Number.isNaN(values[before])) before--;
  while (Number.isNaN(values[after])) after++;
  pen.beginPath();
  for (const row of [before, ...inside.map((each) => start + each), after])
    if (row >= 0 && row < times.length) pen.lineTo(x.pixelOf(times[row]), y.pixelOf(values[row]));
  Object.assign(pen, { strokeStyle: color, lineWidth: 1, lineJoin: 'bevel' });
  pen.stroke();
}

/** SVG paths round the origin, about 1 in radius. */
const CIRCLE = 'M1 0A1 1 0 1 0-1 0A1 1 0 1 0 1 0';
const SHAPES: Record<Exclude<Shape, 'tick'>, { path: string; size: number; isStroked?: boolean }> = {
  dot: { path: CIRCLE, size: 0.5 },
  ring: { path: CIRCLE, size: 1.3, isStroked: true },
  triangle: { path: 'M0-1.1L1 .7H-1Z', size: 1.2 },
  wedge: { path: 'M0 1.1L1-.7H-1Z', size: 1.2 },
  square: { path: 'M-1-1H1V1H-1Z', size: 0.8 },
  diamond: { path: 'M0-1L1 0L0 1L-1 0Z', size: 1.2 },
  cross: { path: 'M-1-1L1 1M1-1L-1 1', size: 1.2, isStroked: true },
  plus: { path: 'M0-1V1M-1 0H1', size: 1.3, isStroked: true },
  star: { path: 'M0-1V1M-.87-.5L.87 .5M.87-.5L-.87 .5', size: 1.3, isStroked: true },
};

export interface Look {
  shape: Shape | 'line';
  color?: string;
  size?: number;
}

export interface Sprite {
  canvas: HTMLCanvasElement;
  /** In CSS pixels. */
  side: number;
}

export function spriteOf(shape: Look['shape'], color: string, pointSize: number): Sprite {
  const [canvas, side] = [element('canvas'), 2 * Math.ceil(1.5 * pointSize + 2)];
  const pen = freshPen(canvas, side, side);
  Object.assign(pen, { fillStyle: color, strokeStyle: color });
  pen.translate(side / 2, side / 2);
  if (shape === 'line') pen.fillRect(-side / 2, -1, side, 2);
  else if (shape === 'tick') pen.fillRect(-1, -4, 2, 8);
  else {
    const { path, size, isStroked } = SHAPES[shape];
    pen.scale(size * pointSize, size * pointSize);
    pen.lineWidth = (shape === 'ring' ? 1.3 : 2) / (size * pointSize);
    if (isStroked) pen.stroke(new Path2D(path));
    else pen.fill(new Path2D(path));
  }
  return { canvas, side };
}

/** Gives a function that puts the sprite at a place, unless it is there already or the place is out of sight. */
export function stamper(pen: Pen, { x, floor }: Frame, { canvas, side }: Sprite): (x: number, y: number) => void {
  const cell = Math.max(2, side / 5);
  const columnCount = Math.ceil(x.pixels[1] / cell) + 1;
  const isTaken = new Uint8Array(columnCount * (Math.ceil(floor / cell) + 1));
  return (left, top) => {
    if (!(left >= 0 && left <= x.pixels[1] && top >= 0 && top <= floor)) return;
    const index = Math.floor(top / cell) * columnCount + Math.floor(left / cell);
    if (isTaken[index]) return;
    isTaken[index] = 1;
    pen.drawImage(canvas, Math.round(left - side / 2), Math.round(top - side / 2), side, side);
  };
}
