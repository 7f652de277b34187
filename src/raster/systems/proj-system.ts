// Every other CRS, as PROJ understands it.
import { rowOfCode } from '../../formats/crs/code-table.js';
import { hasOwnShift } from '../../formats/crs/wkt-facts.js';
import {
  type CrsReading,
  type Datum,
  firstWkt,
  type Measure,
  type ProjJson,
  readCrsText,
  readGeoKeysCrs,
  type Unit,
  withReference,
} from '../../formats/gdal/crs.js';
import { type Gdal, loadGdal } from '../../formats/gdal/gdal.js';
import type { Crs } from '../../formats/raster-file.js';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { describeCrs } from '../crs-names.js';
import type { Point } from '../grid.js';
import type { CrsUnits, Ellipsoid, Move, System } from './system.js';

const DEGREE_AXES: ProjJson['coordinate_system'] = {
  subtype: 'ellipsoidal',
  axis: [
    { name: 'Latitude', abbreviation: 'Lat', direction: 'north', unit: 'degree' },
    { name: 'Longitude', abbreviation: 'Lon', direction: 'east', unit: 'degree' },
  ],
};
/** GDAL replaces a deprecated code, unless it is given as a URN. This one's successor has another false easting. */
const HAMBURG = 8395;
/** Finding a way between two datums takes PROJ up to a tenth of a second, so the latest are kept. */
const MOST_KEPT = 64;

/** In metres or radians. Only the metre and the degree are given by name. */
function sizeOf(unit: Unit | undefined): number {
  if (typeof unit === 'object') return unit.conversion_factor;
  return unit === 'metre' ? 1 : RADIANS_PER_DEGREE;
}

function metresOf(measure: Measure = Number.NaN): number {
  return typeof measure === 'number' ? measure : measure.value * sizeOf(measure.unit);
}

function degreesOf(measure: Measure = 0): number {
  return typeof measure === 'number' ? measure : (measure.value * sizeOf(measure.unit)) / RADIANS_PER_DEGREE;
}

function ellipsoidOf({ ellipsoid }: Datum): Ellipsoid {
  const { radius, semi_major_axis: major = radius, semi_minor_axis: minor = radius, inverse_flattening } = ellipsoid;
  const semiMajorAxis = metresOf(major);
  const flattening = inverse_flattening ? 1 / inverse_flattening : 0;
  return { semiMajorAxis, semiMinorAxis: minor === undefined ? semiMajorAxis * (1 - flattening) : metresOf(minor) };
}

/** Without its height, and without a datum shift that is bound to it. */
function horizontalOf(json: ProjJson): ProjJson {
  const inner = json.components?.[0] ?? json.source_crs;
  return inner ? horizontalOf(inner) : json;
}

function baseOf(json: ProjJson): ProjJson {
  return json.base_crs ? baseOf(json.base_crs) : json;
}

/** The CRS's datum with axes in degrees. A shift that is bound to it stays. */
function degreesUnder(json: ProjJson): ProjJson {
  if (json.components) return degreesUnder(json.components[0]);
  if (json.source_crs) return { ...json, source_crs: degreesUnder(json.source_crs) };
  const base = baseOf(json);
  const id = base.coordinate_system?.axis[0].unit === 'degree' ? base.id : undefined;
  return { ...base, type: 'GeographicCRS', coordinate_system: DEGREE_AXES, id };
}

function originOf({ conversion }: ProjJson): Point {
  const parameter = (name: RegExp): Measure | undefined => conversion?.parameters?.find((each) => name.test(each.name));
  return [degreesOf(parameter(/^longitude of/i)), degreesOf(parameter(/^latitude of .*(origin|cent)/i))];
}

function keep<T>(kept: Map<string, T>, key: string, make: () => T): T {
  if (!kept.has(key)) kept.set(key, make());
  const value = kept.get(key) as T;
  const [oldest] = kept.keys();
  if (kept.size > MOST_KEPT) kept.delete(oldest);
  return value;
}

const whenUnused = new FinalizationRegistry<() => void>((free) => free());
const moves = new Map<string, Move | undefined>();
const systems = new Map<string, ProjSystem | undefined>();

function mover(gdal: Gdal, from: string, to: string): Move | undefined {
  const transformation = withReference(gdal, from, (source) =>
    withReference(gdal, to, (target) => gdal.call('OCTNewCoordinateTransformation', source, target)),
  );
  gdal.takeMessages();
  if (!transformation) return undefined;
  const { module } = gdal;
  const pointer = gdal.call('malloc', 16);
  const at = pointer / 8;
  const move: Move = (point) => {
    module.HEAPF64.set(point, at);
    const isMoved = module._OCTTransform(transformation, 1, pointer, pointer + 8, 0);
    const moved: Point = [module.HEAPF64[at], module.HEAPF64[at + 1]];
    if (isMoved && Number.isFinite(moved[0] + moved[1])) return moved;
    gdal.takeMessages();
    return undefined;
  };
  whenUnused.register(move, () => {
    module._OCTDestroyCoordinateTransformation(transformation);
    module._free(pointer);
  });
  return move;
}

export class ProjSystem implements System {
  readonly name?: string;
  readonly proj: string;
  readonly units: CrsUnits;
  readonly ellipsoid?: Ellipsoid;
  readonly datumName: string;
  readonly primeMeridian: number;
  readonly origin?: Point;
  private readonly isInDegrees: boolean;

  constructor(
    private readonly gdal: Gdal,
    readonly reading: CrsReading,
  ) {
    const horizontal = horizontalOf(reading.json);
    const base = baseOf(horizontal);
    const datum = base.datum ?? base.datum_ensemble;
    const { subtype, axis = [] } = horizontal.coordinate_system ?? {};
    const isOnEllipsoid = datum?.ellipsoid && base.coordinate_system?.subtype !== 'Cartesian';
    const ellipsoid = isOnEllipsoid ? ellipsoidOf(datum) : undefined;
    const unitSize = sizeOf(axis[0]?.unit ?? 'metre');
    // Files give the degree's size to a varying number of digits.
    const degreesPerUnit = Number((unitSize / RADIANS_PER_DEGREE).toPrecision(9));
    const isAngular = ellipsoid !== undefined && subtype === 'ellipsoidal';
    const isRotated = isAngular && base !== horizontal;

    this.units = isAngular ? { ...ellipsoid, degreesPerUnit } : { metresPerUnit: unitSize };
    this.ellipsoid = ellipsoid;
    this.datumName = datum?.name ?? '';
    this.primeMeridian = degreesOf(datum?.prime_meridian?.longitude);
    this.origin = isRotated ? undefined : originOf(horizontal);
    this.name = horizontal.name;
    this.proj = reading.proj;
    this.isInDegrees = isAngular && !isRotated && degreesPerUnit === 1;
  }

  /** In WKT's first version, where that can hold it. */
  firstWkt(): string {
    return firstWkt(this.gdal, this.reading.wkt) ?? this.reading.wkt;
  }

  inDegrees(): this {
    if (this.isInDegrees) return this;
    const json = degreesUnder(this.reading.json);
    return new ProjSystem(this.gdal, { json, wkt: JSON.stringify(json), proj: '', doubts: [] }) as this;
  }

  moveTo(other: this): Move | undefined {
    if (!this.ellipsoid || !other.ellipsoid) return undefined;
    const [from, to] = [this.reading.wkt, other.reading.wkt];
    return keep(moves, `${from}\n${to}`, () => mover(this.gdal, from, to));
  }
}

/** The ways to read a CRS, the most trustworthy first. A code leads only if it is known to stand for all the rest. */
function readingsOf(gdal: Gdal, { epsg, wkt, geoKeys, definition }: Crs): (() => CrsReading | undefined)[] {
  const fromText = (text: string | undefined) => () => (text ? readCrsText(gdal, text) : undefined);
  const own = [() => geoKeys && readGeoKeysCrs(gdal, geoKeys), fromText(wkt), fromText(definition)];
  // ESRI's codes are often given as EPSG's.
  const coded = epsg
    ? [fromText(epsg === HAMBURG ? `urn:ogc:def:crs:EPSG::${epsg}` : `EPSG:${epsg}`), fromText(`ESRI:${epsg}`)]
    : [];
  return rowOfCode(epsg) && !hasOwnShift(wkt ?? '') ? [...coded, ...own] : [...own, ...coded];
}

/** Undefined if PROJ does not understand it either. Refuses it by name if PROJ is not installed. */
export function projSystemOf(crs: Crs): ProjSystem | undefined {
  const gdal = loadGdal(`Working with ${describeCrs(crs)}`);
  return keep(systems, JSON.stringify(crs), () => {
    let local: ProjSystem | undefined;
    for (const read of readingsOf(gdal, crs)) {
      const reading = read();
      const system = reading && new ProjSystem(gdal, reading);
      // GDAL makes a local grid of what it cannot read.
      if (system?.ellipsoid) return system;
      local ??= system;
    }
    return local;
  });
}
