// Where everything in a plot goes, in pixels from the top left of its panel.
import { shortened } from '../../../report/chart-parts.js';
import type { Analysis } from '../analysis.js';
import { type Group, siteName } from '../boxes.js';
import type { PlotStyle } from '../options.js';
import type { WaterValue } from '../values.js';
import { type Frame, frameOf, MILLIMETRE, titleOf } from './frame.js';
import { type Anchor, type Labelling, labelsOnPoints, repelledLabels } from './labels.js';
import { measureFor } from './measure.js';
import type { Point, Rectangle } from './occupancy.js';

export const OUTLIER_RADIUS = 0.85 * MILLIMETRE;
export const DOT_RADIUS = 0.55 * MILLIMETRE;
const JITTER_SHARE = 0.7;
const USUAL_BASE_POINTS = 11;
/** Beyond this many, dots that nearly coincide are drawn once. */
const MOST_DOTS = 5000;

export interface BoxShape extends Rectangle {
  x: number;
  median: number;
  whiskerTop: number;
  whiskerBottom: number;
}

export interface PlotLayout extends Labelling {
  frame: Frame;
  boxes: BoxShape[];
  dots: Point[];
  outliers: Point[];
  /** The labels that there was no room for. */
  unlabelledCount: number;
}

function distinct<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}

function thinned(points: Point[]): Point[] {
  if (points.length <= MOST_DOTS) return points;
  return distinct(points, ({ x, y }) => `${Math.round(x / DOT_RADIUS)} ${Math.round(y / DOT_RADIUS)}`);
}

function around({ x, y }: Point, radius: number): Rectangle {
  return { left: x - radius, top: y - radius, right: x + radius, bottom: y + radius };
}

export async function layOut(analysis: Analysis, style: PlotStyle): Promise<PlotLayout> {
  const { groups, grouping, isLog, unit } = analysis;
  const labelOf = (outlier: WaterValue): string => (grouping === 'site' ? outlier.date : shortened(siteName(outlier)));
  const texts = groups.flatMap(({ box, outliers }) => [box.box, ...outliers.map(labelOf)]);
  const measure = await measureFor(new Set([titleOf(analysis), unit, ...texts]));
  const frame = frameOf(analysis, style, measure);

  const slot = frame.width / groups.length;
  const boxWidth = style.width * slot;
  const yOf = (value: number): number => frame.height * (1 - frame.axis.shareOf(value));
  const shapeOf = ({ box }: Group, index: number): BoxShape => {
    const levels = [box.whiskerHigh, box.q3, box.median, box.q1, box.whiskerLow];
    const [whiskerTop, top, median, bottom, whiskerBottom] = levels.map((level) => yOf(isLog ? 10 ** level : level));
    const x = (index + 0.5) * slot;
    return { x, left: x - boxWidth / 2, right: x + boxWidth / 2, whiskerTop, top, median, bottom, whiskerBottom };
  };
  const shapes = groups.map(shapeOf);
  const dotsOf = ({ inliers }: Group, index: number): Point[] =>
    inliers.map(({ value }, rank) => ({
      x: shapes[index].x + JITTER_SHARE * boxWidth * ((rank + 0.5) / inliers.length - 0.5),
      y: yOf(value),
    }));
  const anchorsOf = ({ outliers }: Group, index: number): (Anchor & { distance: number })[] =>
    outliers.map((outlier) => {
      const [text, y] = [labelOf(outlier), yOf(outlier.value)];
      return { x: shapes[index].x, y, text, ems: measure(text), distance: Math.abs(y - shapes[index].median) };
    });

  const boxes = style.type === 'jitter' ? [] : shapes;
  const dots = style.type === 'box' ? [] : thinned(groups.flatMap(dotsOf));
  // Equal outliers of one site, such as its results below detection, share a label.
  const anchors = distinct(groups.flatMap(anchorsOf), ({ x, y, text }) => `${x} ${y} ${text}`);
  anchors.sort((a, b) => b.distance - a.distance);
  const outliers = thinned(anchors.map(({ x, y }) => ({ x, y })));
  const whiskers = boxes.map(({ x, whiskerTop, whiskerBottom }) => ({
    left: x,
    right: x,
    top: whiskerTop,
    bottom: whiskerBottom,
  }));
  const panel = {
    width: frame.width,
    height: frame.height,
    points: outliers.map((point) => around(point, OUTLIER_RADIUS)),
    shapes: [...boxes, ...whiskers, ...dots.map((dot) => around(dot, DOT_RADIUS))],
  };
  const fontSize = (style.labsize * MILLIMETRE * style.bssize) / USUAL_BASE_POINTS;
  const labelling = style.repel
    ? repelledLabels(anchors, fontSize, panel)
    : labelsOnPoints(anchors.slice(0, MOST_DOTS), fontSize, panel);
  return { frame, boxes, dots, outliers, ...labelling, unlabelledCount: anchors.length - labelling.labels.length };
}
