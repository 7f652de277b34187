// Places labels, one at a time, each on the best cells that are still free. So no two ever overlap, and none hides a point.
import { clamp } from '../../../math/integers.js';
import { Occupancy, type Point, type Rectangle, type Size } from './occupancy.js';

export interface Anchor extends Point {
  text: string;
  /** The width of the text. */
  ems: number;
}

export interface Label {
  anchor: Anchor;
  box: Rectangle;
  /** Where the leader line from the anchor ends. */
  leaderEnd?: Point;
}

export interface Labelling {
  fontSize: number;
  labels: Label[];
}

export interface Panel extends Size {
  /** These stay in sight. */
  points: readonly Rectangle[];
  /** These are avoided where there is room nearby. */
  shapes: readonly Rectangle[];
}

const LINE_EMS = 1.2;
const SIDE_EMS = 0.2;
/** Cells in the height of a label. */
const ROWS = 3;
const LEAST_CELL_SIZE = 3;
/** Crowded labels shrink by these steps. */
const SHRINKAGES = [1, 0.85, 0.7, 0.6, 0.5];
/** Labels shrink until they cover no more than this share of the panel. */
const EASY_SHARE = 0.15;
/** If even the smallest would cover more, their leaders could not be followed. Only an easy share is then placed. */
const MOST_SHARE = 0.4;
/** In cells. A shorter leader would be hidden by its point. */
const LEAST_LEADER = 2;
/** In cells. Beyond this, any free place is good enough. */
const FAR_REACH = 48;
/** What is as bad as one more cell of leader line costs 1. All but `overShape` are for each cell. */
const COSTS = { offCentre: 0.15, overShape: 60, overLeader: 3, throughLabel: 4, throughPoint: 1, throughShape: 1 };

/** The nearest point of the box that is off its corners, which it may share with other labels. */
function leaderEndOn({ left, top, right, bottom }: Rectangle, { x, y }: Point): Point {
  const inset = (bottom - top) / ROWS;
  if (x < left || x > right) return { x: clamp(x, left, right), y: clamp(y, top + inset, bottom - inset) };
  return { x: clamp(x, left + inset, right - inset), y: clamp(y, top, bottom) };
}

function widthOf({ ems }: Anchor, fontSize: number): number {
  return (ems + 2 * SIDE_EMS) * fontSize;
}

class Placer {
  private readonly fontSize: number;
  private readonly cellSize: number;
  private readonly points: Occupancy;
  private readonly shapes: Occupancy;
  private readonly labels: Occupancy;
  private readonly leaders: Occupancy;

  constructor(panel: Panel, fontSize: number) {
    this.fontSize = fontSize;
    this.cellSize = Math.max(LEAST_CELL_SIZE, (LINE_EMS * fontSize) / ROWS);
    const grid = (covered: readonly Rectangle[] = []): Occupancy => {
      const occupancy = new Occupancy(panel, this.cellSize);
      for (const rectangle of covered) occupancy.cover(rectangle);
      return occupancy;
    };
    [this.points, this.shapes, this.labels, this.leaders] = [grid(panel.points), grid(panel.shapes), grid(), grid()];
  }

  /** Undefined if there is no room. */
  place(anchor: Anchor): Label | undefined {
    const { columnCount, rowCount } = this.labels;
    const columns = Math.ceil(widthOf(anchor, this.fontSize) / this.cellSize);
    const [x, y] = [anchor.x, anchor.y].map((position) => Math.floor(position / this.cellSize));
    let best = { cost: Number.POSITIVE_INFINITY, column: 0, row: 0 };
    // A place costs at least its distance, so the search widens only until it reaches the best cost.
    for (let reach = 2 * ROWS; ; reach *= 2) {
      for (let row = Math.max(0, y - reach - ROWS); row <= Math.min(rowCount - ROWS, y + reach); row++) {
        for (
          let column = Math.max(0, x - reach - columns);
          column <= Math.min(columnCount - columns, x + reach);
          column++
        ) {
          const cost = this.costOf(anchor, column, row, columns, best.cost);
          if (cost < best.cost) best = { cost, column, row };
        }
      }
      const isFarEnough = reach >= FAR_REACH && Number.isFinite(best.cost);
      if (best.cost <= reach || isFarEnough || reach > Math.max(columnCount, rowCount)) break;
    }
    if (best.cost === Number.POSITIVE_INFINITY) return undefined;
    const box = this.boxAt(best.column, best.row, columns);
    const leaderEnd = leaderEndOn(box, anchor);
    this.labels.coverCells(best.column, best.row, columns, ROWS);
    this.leaders.coverLine(anchor, leaderEnd);
    return { anchor, box, leaderEnd };
  }

  private boxAt(column: number, row: number, columns: number): Rectangle {
    const size = this.cellSize;
    return { left: column * size, top: row * size, right: (column + columns) * size, bottom: (row + ROWS) * size };
  }

  /** It stops adding once the cost is past `limit`. */
  private costOf(anchor: Anchor, column: number, row: number, columns: number, limit: number): number {
    if (this.labels.countIn(column, row, columns, ROWS) > 0 || this.points.countIn(column, row, columns, ROWS) > 0)
      return Number.POSITIVE_INFINITY;
    const box = this.boxAt(column, row, columns);
    const end = leaderEndOn(box, anchor);
    const length = Math.sqrt((end.x - anchor.x) ** 2 + (end.y - anchor.y) ** 2) / this.cellSize;
    if (length < LEAST_LEADER) return Number.POSITIVE_INFINITY;
    // Level with its point is best, since a label above or below it may be read as another value's.
    const offCentre = Math.abs((box.top + box.bottom) / 2 - anchor.y) / this.cellSize;
    let cost =
      length +
      COSTS.offCentre * offCentre +
      COSTS.overShape * Math.sqrt(this.shapes.countIn(column, row, columns, ROWS) / (columns * ROWS)) +
      COSTS.overLeader * this.leaders.countIn(column, row, columns, ROWS);
    if (cost < limit) cost += COSTS.throughLabel * this.labels.countAlong(anchor, end);
    if (cost < limit) cost += COSTS.throughPoint * Math.max(0, this.points.countAlong(anchor, end) - LEAST_LEADER);
    if (cost < limit) cost += COSTS.throughShape * this.shapes.countAlong(anchor, end);
    return cost;
  }
}

/** How many of the first anchors' labels cover no more than `share` of the panel. */
function countWithin(anchors: readonly Anchor[], fontSize: number, { width, height }: Size, share: number): number {
  let area = 0;
  const count = anchors.findIndex((anchor) => {
    area += widthOf(anchor, fontSize) * Math.max(ROWS * LEAST_CELL_SIZE, LINE_EMS * fontSize);
    return area > share * width * height;
  });
  return count < 0 ? anchors.length : count;
}

/** The most extreme outliers come first. If even the smallest labels do not all fit, the last are left off. */
export function repelledLabels(anchors: readonly Anchor[], wantedSize: number, panel: Panel): Labelling {
  let labelling: Labelling = { fontSize: wantedSize, labels: [] };
  for (const shrinkage of SHRINKAGES) {
    const fontSize = shrinkage * wantedSize;
    const easyCount = countWithin(anchors, fontSize, panel, EASY_SHARE);
    if (easyCount < anchors.length && shrinkage !== SHRINKAGES.at(-1)) continue;
    const fitsAll = countWithin(anchors, fontSize, panel, MOST_SHARE) === anchors.length;
    const placer = new Placer(panel, fontSize);
    // Those beside the boxes have the least room, so they choose first.
    const chosen = anchors.slice(0, fitsAll ? undefined : easyCount).reverse();
    labelling = { fontSize, labels: chosen.flatMap((anchor) => placer.place(anchor) ?? []) };
    if (labelling.labels.length === anchors.length) break;
  }
  return labelling;
}

/** Each on its point, moved only to stay within the panel. */
export function labelsOnPoints(anchors: readonly Anchor[], fontSize: number, panel: Size): Labelling {
  const labels = anchors.map((anchor) => {
    const [width, height] = [widthOf(anchor, fontSize), LINE_EMS * fontSize];
    const left = clamp(anchor.x - width / 2, 0, panel.width - width);
    const top = clamp(anchor.y - height / 2, 0, panel.height - height);
    return { anchor, box: { left, top, right: left + width, bottom: top + height } };
  });
  return { fontSize, labels };
}
