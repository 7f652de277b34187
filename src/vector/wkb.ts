// Well-known binary geometry, in the ISO form that GeoPackage uses and in the older form with flag bits.
import type { Point } from '../raster/grid.js';
import { emptyGeometry, type Geometry } from './features.js';

const TYPE = { point: 1, lineString: 2, polygon: 3, multiPoint: 4, collection: 7 };
/** A MultiCurve or MultiSurface layer may well hold only straight parts. */
const CURVED_COLLECTIONS = [11, 12];

class WkbReader {
  readonly geometry = emptyGeometry();
  private readonly view: DataView;
  private at = 0;
  private littleEndian = true;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  readPart(): void {
    this.littleEndian = this.view.getUint8(this.at++) === 1;
    const code = this.uint32();
    const isoCode = code & 0xffff;
    const type = isoCode % 1000;
    const dimensions = 2 + [0, 1, 1, 2][Math.floor(isoCode / 1000) & 3] + (code >>> 31) + ((code >>> 30) & 1);
    const points = (): Point[] => this.repeat(() => this.point(dimensions));
    if (type === TYPE.point) {
      const point = this.point(dimensions);
      if (!Number.isNaN(point[0])) this.geometry.points.push(point);
    } else if (type === TYPE.lineString) {
      points();
      this.geometry.hasLines = true;
    } else if (type === TYPE.polygon) {
      this.geometry.polygons.push(this.repeat(points));
    } else if ((type >= TYPE.multiPoint && type <= TYPE.collection) || CURVED_COLLECTIONS.includes(type)) {
      this.repeat(() => this.readPart());
    } else {
      throw new RangeError(`its geometry is of type ${type}, such as a curve`);
    }
  }

  private uint32(): number {
    this.at += 4;
    return this.view.getUint32(this.at - 4, this.littleEndian);
  }

  private point(dimensions: number): Point {
    const start = this.at;
    this.at += 8 * dimensions;
    return [this.view.getFloat64(start, this.littleEndian), this.view.getFloat64(start + 8, this.littleEndian)];
  }

  private repeat<T>(read: () => T): T[] {
    const count = this.uint32();
    if (count > this.view.byteLength) throw new RangeError('its geometry is cut short');
    return Array.from({ length: count }, read);
  }
}

/** Throws a RangeError for bytes that are cut short or hold curves. */
export function parseWkb(bytes: Uint8Array): Geometry {
  const reader = new WkbReader(bytes);
  reader.readPart();
  return reader.geometry;
}
