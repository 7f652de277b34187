// Well-known binary geometry, in the ISO form that GeoPackage uses and in the older form with flag bits.
import type { Point } from '../raster/grid.js';
import { flattenArcs } from './arcs.js';
import { addLine, emptyGeometry, type Geometry } from './features.js';

const TYPE = {
  point: 1,
  lineString: 2,
  polygon: 3,
  circularString: 8,
  compoundCurve: 9,
  curvePolygon: 10,
  triangle: 17,
};
/** The multi-part types, the collection, the polyhedral surface and the TIN. */
const COLLECTIONS = [4, 5, 6, 7, 11, 12, 15, 16];
const MOST_NESTING = 16;

class WkbReader {
  readonly geometry = emptyGeometry();
  private readonly view: DataView;
  private at = 0;
  private littleEndian = true;
  private dimensions = 2;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  readPart(depth = 0): void {
    const type = this.header();
    if (type === TYPE.point) {
      const point = this.point();
      if (!Number.isNaN(point[0])) this.geometry.points.push(point);
    } else if (type === TYPE.polygon || type === TYPE.triangle) {
      this.geometry.polygons.push(this.repeat(() => this.points()));
    } else if (type === TYPE.curvePolygon) {
      this.geometry.polygons.push(this.repeat(() => this.curve(this.header())));
    } else if (COLLECTIONS.includes(type) && depth < MOST_NESTING) {
      this.repeat(() => this.readPart(depth + 1));
    } else {
      addLine(this.geometry, this.curve(type));
    }
  }

  /** Gives the type of the part that starts here. */
  private header(): number {
    this.littleEndian = this.view.getUint8(this.at++) === 1;
    const code = this.uint32();
    const isoCode = code & 0xffff;
    this.dimensions = 2 + [0, 1, 1, 2][Math.floor(isoCode / 1000) & 3] + (code >>> 31) + ((code >>> 30) & 1);
    return isoCode % 1000;
  }

  private curve(type: number): Point[] {
    return type === TYPE.compoundCurve
      ? this.repeat(() => this.simpleCurve(this.header())).flat()
      : this.simpleCurve(type);
  }

  private simpleCurve(type: number): Point[] {
    if (type === TYPE.lineString) return this.points();
    if (type === TYPE.circularString) return flattenArcs(this.points());
    throw new RangeError(`its geometry has a part of type ${type} where none can be`);
  }

  private uint32(): number {
    this.at += 4;
    return this.view.getUint32(this.at - 4, this.littleEndian);
  }

  private point(): Point {
    const start = this.at;
    this.at += 8 * this.dimensions;
    return [this.view.getFloat64(start, this.littleEndian), this.view.getFloat64(start + 8, this.littleEndian)];
  }

  private points(): Point[] {
    return this.repeat(() => this.point());
  }

  private repeat<T>(read: () => T): T[] {
    const count = this.uint32();
    if (count > this.view.byteLength) throw new RangeError('its geometry is cut short');
    return Array.from({ length: count }, read);
  }
}

/** Throws a RangeError for bytes that are damaged or cut short. */
export function parseWkb(bytes: Uint8Array): Geometry {
  const reader = new WkbReader(bytes);
  reader.readPart();
  return reader.geometry;
}
