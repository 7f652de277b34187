// Takes points and polygons to the CRS of a scene. A small polygon only has its vertices moved, as in GDAL. A large one
// may reach where the projection is torn or fails, so it is laid out in degrees and cut to the scene's footprint first.
import { type Extent, extentOf, gridCorners, type Point, toMap, toPixel } from '../raster/grid.js';
import type { Globe, Reprojection } from '../raster/projection.js';
import type { Move } from '../raster/route.js';
import type { PlacedGrid } from '../raster/scene.js';
import { clipRings } from './clip-rings.js';
import { extentOfRings, mapRings, type Polygon } from './features.js';
import { between, type Course, followEdges, lastPlaceTowards, lengthOf, strayOf } from './follow-edges.js';
import { type Footprint, footprintOf, latitudeLimits, type SceneProjection } from './footprint.js';
import {
  closeOverPole,
  copiesOnto,
  isDrawnAtPole,
  isOpen,
  shiftsOnto,
  stepBetween,
  TURN,
  unwrap,
  withoutJumps,
} from './longitudes.js';
import { degreesOfRim } from './rim.js';
import { holdsPoint } from './rings.js';

/** Degrees. A longer edge keeps the course that it has in its own CRS, and a shorter one is straight on the scene. */
const LONG_EDGE = 30;
/** Degrees. A polygon that is no wider or taller is small. */
const SMALL_SPAN = 1;
/** What grows more than this on its way to the scene may have been torn. */
const MOST_STRETCH = 4;
/** An edge whose middle strays by this share of its length is followed, however short. */
const MOST_BEND = 0.1;
/** Degrees of longitude from its centre within which no projection gives nonsense. */
const SAFE_REACH = 60;
/** Degrees. */
const ANTIPODE_RADIUS = 0.01;

function spanOf(extent: Extent): number {
  return Math.max(extent[2] - extent[0], extent[3] - extent[1]);
}

/** Latitudes a little past the pole come from the bounds of grids whose pixel centres lie on it. */
function isInDegrees([west, south, east, north]: Extent): boolean {
  return west >= -2 * TURN && east <= 2 * TURN && south >= -95 && north <= 95;
}

/** The point, or one just beside the antipode if it lies on that, so that edges go round it. */
function besideAntipode(point: Point, [x, y]: Point, centre: Point): Point {
  const [across, up] = [stepBetween(x, point[0]), point[1] - y];
  if (Math.hypot(across, up) >= ANTIPODE_RADIUS) return point;
  const side = Math.sign(point[0] - centre[0]);
  return [centre[0] + side * (TURN / 2 - Math.sqrt(ANTIPODE_RADIUS ** 2 - up ** 2)), point[1]];
}

/** Round a rotated pole, a grid may count its longitudes past 180 degrees. */
function countingLike(grid: PlacedGrid, move: Move): Move {
  const [middle] = toMap(grid.transform, [grid.width / 2, grid.height / 2]);
  return (point) => {
    const moved = move(point);
    return moved && [middle + stepBetween(middle, moved[0]), moved[1]];
  };
}

/** Degrees are those of the shapes' own datum throughout. Results are in the scene's map coordinates. */
export class ShapeProjector {
  /** The width of the world, if the scene's CRS repeats. */
  readonly period: number | undefined;
  private readonly project: Move;
  private readonly source: Globe;
  private readonly target: Globe;
  private readonly scene: SceneProjection;
  private readonly grid: PlacedGrid;
  private readonly extent: Extent;
  /** The x of the projection's centre. */
  private readonly middle: number;
  private knownFootprint: Footprint | undefined;

  constructor({ project, globes }: Reprojection, grid: PlacedGrid) {
    const { source, target, toDegrees, centre, ...rest } = globes();
    const onScene = (move: Move): Move => (target.isRotated ? countingLike(grid, move) : move);
    const fromDegrees = onScene(rest.fromDegrees);
    this.project = onScene(project);
    this.source = source;
    this.target = target;
    // Projections take longitudes of only one turn.
    const fromAnyTurn: Move = (point) =>
      fromDegrees(Math.abs(point[0] - centre[0]) <= TURN / 2 + 1e-9 ? point : [stepBetween(0, point[0]), point[1]]);
    this.scene = { fromDegrees: fromAnyTurn, toDegrees, centre };
    this.grid = grid;
    this.extent = extentOf(gridCorners(grid));
    this.period = target.period;
    this.middle = target.fromDegrees([target.origin[0], 0])?.[0] ?? 0;
  }

  /** Its places in each turn of the scene, none if it lies far off, and undefined if it is no place on Earth. */
  point(point: Point): Point[] | undefined {
    const { isGeographic } = this.source;
    if (isGeographic && !(isInDegrees([...point, ...point]) && Math.abs(point[1]) <= 90)) return undefined;
    const moved = isGeographic ? this.scene.fromDegrees(point) : this.project(point);
    if (!moved) return isGeographic || this.source.toDegrees(point) ? [] : undefined;
    if (this.period) {
      const shifts = shiftsOnto(moved[0], moved[0], this.extent[0], this.extent[2], this.period);
      return shifts.map((shift) => [moved[0] + shift, moved[1]]);
    }
    if (!isGeographic || this.isSafe(point[0])) return [moved];
    const [west, south, east, north] = this.footprint.box;
    return point[1] >= south && point[1] <= north && shiftsOnto(point[0], point[0], west, east).length > 0
      ? [moved]
      : [];
  }

  /** Its pieces, none if it lies far off, and undefined if it has no place on Earth. */
  polygon(rings: Polygon): Polygon[] | undefined {
    const small = this.smallPolygon(rings);
    if (small) return this.period ? copiesOnto(small, this.extent[0], this.extent[2], false, this.period) : [small];
    if (!this.source.isGeographic) {
      const inDegrees = rings.map((ring) => this.ringInDegrees(ring));
      return inDegrees.every((ring) => ring !== undefined) ? this.cutAndProject(inDegrees, true) : undefined;
    }
    if (!isInDegrees(extentOfRings(rings))) return undefined;
    const atPole = this.polygonAtPole(rings);
    if (atPole) return [atPole];
    const flat = rings.map(withoutJumps);
    return this.cutAndProject(
      flat,
      flat.some((ring, index) => ring !== rings[index]),
    );
  }

  /** The polygon with its vertices moved, if it is small and nothing more is needed. It serves any scene in this CRS. */
  smallPolygon(rings: Polygon): Polygon | undefined {
    const { source, target } = this;
    const extent = extentOfRings(rings);
    if (!(spanOf(extent) <= SMALL_SPAN * source.unitsPerDegree)) return undefined;
    if (source.isGeographic && !this.period && !this.isSafe(extent[0])) return undefined;
    const moved = mapRings(rings, this.project);
    const mostSpan = (MOST_STRETCH * spanOf(extent) * target.unitsPerDegree) / source.unitsPerDegree;
    return moved && spanOf(extentOfRings(moved)) <= mostSpan ? moved : undefined;
  }

  private get footprint(): Footprint {
    this.knownFootprint ??= this.period ? this.repeatingFootprint(this.period) : footprintOf(this.grid, this.scene);
    return this.knownFootprint;
  }

  private repeatingFootprint(period: number): Footprint {
    const { centre } = this.scene;
    const [west, east] = [this.extent[0], this.extent[2]].map((x) => centre[0] + ((x - this.middle) * TURN) / period);
    const [south, north] = latitudeLimits(this.scene);
    // A degree is more than any datum shift.
    return { box: [west - 1, south, east + 1, north] };
  }

  private isSafe(longitude: number): boolean {
    return Math.abs(stepBetween(this.scene.centre[0], longitude)) < SAFE_REACH;
  }

  /** On a map that repeats, a longitude stays in its own turn. */
  private readonly place = (point: Point): Point | undefined => {
    const { period, scene } = this;
    const { box, antipode } = this.footprint;
    const own = antipode ? besideAntipode(point, antipode, scene.centre) : point;
    // Without a tear, 180 and -180 must give one place, or pixel centres would fall between them.
    const moved = scene.fromDegrees(box[0] === -Infinity ? [stepBetween(0, own[0]), own[1]] : own);
    if (!moved || !period) return moved;
    const expected = this.middle + ((point[0] - scene.centre[0]) * period) / TURN;
    const x = moved[0] + period * Math.round((expected - moved[0]) / period);
    // Beside a pole, a datum shift gives any longitude.
    return [Math.abs(x - expected) > period / TURN ? expected : x, moved[1]];
  };

  private courseBy(move: Move, step: number): Course {
    const { grid, period } = this;
    const { transform } = grid;
    const turn = period === undefined ? undefined : toPixel(transform, [transform[0] + period, transform[3]]);
    const onScene = (point: Point): Point | undefined => {
      const moved = move(point);
      return moved && toPixel(transform, moved);
    };
    return { toPixel: onScene, scene: grid, step, turn };
  }

  private polygonAtPole(rings: Polygon): Polygon | undefined {
    if (this.period || spanOf(extentOfRings(rings)) <= LONG_EDGE || !rings.some(isDrawnAtPole)) return undefined;
    const [west, south, , north] = this.footprint.box;
    const [, bottom, , top] = extentOfRings(rings);
    return west === -Infinity && bottom >= south && top <= north ? mapRings(rings, this.place) : undefined;
  }

  /** A projected ring laid out flat in degrees. */
  private ringInDegrees(ring: Point[]): Point[] | undefined {
    const { source } = this;
    const { fromDegrees, unitsPerDegree, origin } = source;
    if (ring.length === 0) return ring;
    const isOff = ring.map((point) => degreesOfRim(source, point) !== undefined);
    const leavesMap = isOff.includes(true);
    const toDegrees: Move = leavesMap
      ? (point) => degreesOfRim(source, point) ?? source.toDegrees(point)
      : source.toDegrees;
    const byDegrees: Move = (point) => {
      const degrees = toDegrees(point);
      return degrees && this.scene.fromDegrees(degrees);
    };
    const corners = mapRings([ring], toDegrees)?.[0];
    if (!corners) return undefined;

    const isWide = (from: Point | undefined, to: Point | undefined): boolean =>
      from !== undefined && to !== undefined && Math.abs(stepBetween(from[0], to[0])) > LONG_EDGE;
    const course: Course = {
      ...this.courseBy(leavesMap ? byDegrees : this.project, unitsPerDegree),
      isCoarse: (from, to) => isWide(toDegrees(from), toDegrees(to)),
    };
    const followed = followEdges(
      ring,
      course,
      (from, to) =>
        isOff[from] ||
        isOff[to] ||
        lengthOf(ring[from], ring[to]) > LONG_EDGE * unitsPerDegree ||
        isWide(corners[from], corners[to]),
    );
    const inDegrees = followed === ring ? corners : mapRings([followed], toDegrees)?.[0];
    const path = inDegrees && unwrap(inDegrees);
    if (!path || !isOpen(path)) return path;

    const [left, bottom, right, top] = extentOf(ring);
    const [toSouth, toNorth] = [-90, 90].map((latitude) => {
      const pole = fromDegrees([origin[0], latitude]);
      return pole ? lengthOf(pole, between([left, bottom], [right, top])) : Infinity;
    });
    return closeOverPole(path, toSouth < toNorth ? -90 : 90);
  }

  private cutAndProject(rings: Polygon, wereUnwrapped: boolean): Polygon[] | undefined {
    const { box } = this.footprint;
    const [west, south, east, north] = box;
    const copies = west === -Infinity ? [rings] : copiesOnto(rings, west, east, wereUnwrapped);
    const pieces: Polygon[] = [];
    for (const copy of copies) {
      const cut = clipRings(copy, this.period ? [-Infinity, south, Infinity, north] : box);
      const projected = cut.map((ring) => this.projectRing(ring, cut !== copy));
      if (!projected.every((ring) => ring !== undefined)) return undefined;
      if (projected.some((ring) => ring.length > 0)) pieces.push(projected);
    }
    return pieces;
  }

  private projectRing(ring: Point[], wasCut: boolean): Point[] | undefined {
    const { box } = this.footprint;
    const { centre } = this.scene;
    const places = ring.map(this.place);
    const isOnBox = (point: Point): boolean =>
      point[0] === box[0] || point[1] === box[1] || point[0] === box[2] || point[1] === box[3];
    const isFollowed = (from: number, to: number): boolean => {
      const [start, end] = [places[from], places[to]];
      const length = lengthOf(ring[from], ring[to]);
      if (!start || !end || length > LONG_EDGE) return true;
      // An edge that ends on the box may be what is left of a long one.
      const [startsOnBox, endsOnBox] = [isOnBox(ring[from]), isOnBox(ring[to])];
      if (wasCut ? startsOnBox || endsOnBox : startsOnBox && endsOnBox) return true;
      if (lengthOf(start, end) <= MOST_STRETCH * length * this.target.unitsPerDegree) return false;
      const middle = this.place(between(ring[from], ring[to]));
      return !middle || strayOf(start, middle, end) > MOST_BEND * lengthOf(start, end);
    };
    const followed = followEdges(ring, this.courseBy(this.place, 1), isFollowed);
    const found = followed === ring ? places : followed.map(this.place);
    if (found.every((place) => place !== undefined)) return found;
    // A ring that is wholly hidden either holds all that is seen or none of it.
    if (!found.some(Boolean) && !holdsPoint([...ring, ring[0]], centre)) return [];
    const pole = [-90, 90].find((latitude) => this.place([centre[0], latitude]));
    const onRim = (point: Point): Point | undefined =>
      lastPlaceTowards(point, pole ? [point[0], pole] : centre, this.place);
    return mapRings([followed], (point) => this.place(point) ?? onRim(point))?.[0];
  }
}
