// Well-known text geometry, as a table's cell holds it.
import { quoted } from '../base/wording.js';
import type { Point } from '../raster/grid.js';
import { flattenArcs } from './arcs.js';
import { addLine, emptyGeometry, type Geometry } from './features.js';

const MOST_NESTING = 16;
const TYPE =
  /^((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|MULTI(?:CURVE|SURFACE)|GEOMETRYCOLLECTION|CURVEPOLYGON|CIRCULARSTRING|COMPOUNDCURVE)Z?M?$/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(E[+-]?\d+)?$/;
/** The type of a collection's members that name none. */
const MEMBERS: Record<string, string | undefined> = {
  MULTILINESTRING: 'LINESTRING',
  MULTICURVE: 'LINESTRING',
  MULTIPOLYGON: 'POLYGON',
  MULTISURFACE: 'POLYGON',
  GEOMETRYCOLLECTION: undefined,
};

class WktReader {
  readonly geometry = emptyGeometry();
  private readonly tokens: string[];
  private at = 0;

  constructor(text: string) {
    this.tokens = text.toUpperCase().match(/[(),]|[^\s(),]+/g) ?? [];
  }

  readWhole(): void {
    this.readPart(undefined, 0);
    if (this.at < this.tokens.length) this.fail();
  }

  private readPart(implied: string | undefined, depth: number): void {
    const type = this.type() ?? implied;
    if (type === undefined || depth > MOST_NESTING) this.fail();
    if (type === 'POINT' || type === 'MULTIPOINT') {
      const points = this.list(() => (/^[(E]/.test(this.tokens[this.at]) ? this.points() : [this.point()]));
      for (const point of points.flat()) this.geometry.points.push(point);
    } else if (type === 'POLYGON' || type === 'CURVEPOLYGON') {
      const rings = this.list(() => this.curve(this.type()));
      if (rings.length > 0) this.geometry.polygons.push(rings);
    } else if (type in MEMBERS) {
      this.list(() => this.readPart(MEMBERS[type], depth + 1));
    } else {
      addLine(this.geometry, this.curve(type));
    }
  }

  private type(): string | undefined {
    const type = TYPE.exec(this.tokens[this.at])?.[1];
    if (type === undefined) return undefined;
    this.at++;
    if (/^(Z|M|ZM)$/.test(this.tokens[this.at])) this.at++;
    return type;
  }

  private curve(type: string | undefined): Point[] {
    return type === 'COMPOUNDCURVE' ? this.list(() => this.simpleCurve(this.type())).flat() : this.simpleCurve(type);
  }

  private simpleCurve(type = 'LINESTRING'): Point[] {
    if (type === 'CIRCULARSTRING') return flattenArcs(this.points());
    return type === 'LINESTRING' ? this.points() : this.fail();
  }

  private points(): Point[] {
    return this.list(() => this.point());
  }

  private point(): Point {
    const numbers: number[] = [];
    while (numbers.length < 4 && NUMBER.test(this.tokens[this.at])) numbers.push(Number(this.tokens[this.at++]));
    return numbers.length < 2 ? this.fail() : [numbers[0], numbers[1]];
  }

  private list<T>(read: () => T): T[] {
    if (this.take('EMPTY')) return [];
    if (!this.take('(')) this.fail();
    const items = [read()];
    while (this.take(',')) items.push(read());
    return this.take(')') ? items : this.fail();
  }

  private take(token: string): boolean {
    const isNext = this.tokens[this.at] === token;
    if (isNext) this.at++;
    return isNext;
  }

  private fail(): never {
    const token = this.tokens[this.at];
    throw new RangeError(token === undefined ? 'it is cut short' : `${quoted(token.slice(0, 30))} is out of place`);
  }
}

export function startsAsWkt(text: string): boolean {
  return TYPE.test(/^(\w+)\s*(?:Z?M?\s*\(|EMPTY)/.exec(text.slice(0, 40).toUpperCase())?.[1] ?? '');
}

/** Throws a RangeError for text that is damaged or cut short. */
export function parseWktGeometry(text: string): Geometry {
  const reader = new WktReader(text);
  reader.readWhole();
  return reader.geometry;
}
