// A table whose rows are points, or the shapes in one of its columns.
import { InputError, note } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';
import { readWholeFile } from '../formats/byte-source.js';
import type { Crs } from '../formats/raster-file.js';
import { decodeText } from '../formats/text.js';
import { crsFromText } from '../formats/wkt.js';
import { range } from '../math/integers.js';
import { describeCrs, isGeographic } from '../raster/crs.js';
import type { Point } from '../raster/grid.js';
import { parseCrs } from '../raster/parse-crs.js';
import { numericColumns, readColumns } from '../table/columns.js';
import { CellFaults } from '../table/faults.js';
import { type DecimalMark, isMissing, isNumeric, parseNumber } from '../table/numbers.js';
import { readTable, type Table } from '../table/read-table.js';
import { labelInCell } from '../table/write-csv.js';
import type { Sides } from './column-titles.js';
import { type CoordinateColumns, findCoordinates, namedPairs, USUAL_COORDINATE_NAMES } from './coordinate-columns.js';
import { emptyGeometry, extentOfShapes, type Feature, type FieldValue, type Layer } from './features.js';
import { geometryColumnsOf, holdsPolygons, readGeometryColumn } from './geometry-column.js';
import { applyHemisphere, findSideColumn } from './hemispheres.js';
import { checkZones } from './utm-zones.js';
import { companionOf, DISK, type VectorOptions } from './vector-file.js';

/** With fewer rows out of range than this share, those rows are slips. They are left out with a warning. */
const MOST_SLIPS = 0.1;

const PART = String.raw`(\d+(?:\.\d+)?)`;
const SEXAGESIMAL = new RegExp(
  `^([-−])?${PART}(?:[°º˚d: ] ?(?:${PART}(?:['′’m: ] ?(?:${PART}(?:["″”]|''|′′|’’)?)?)?)?)?$`,
);

/** The degrees in a cell such as 45.15°N, 45°09'10.7"S, 45 09 10.7 S or -45:09:10.7. */
function parseAngle(cell: string, sides: Sides): number | undefined {
  const tidy = cell.replace(/\s+/g, ' ').replace(/ (?=[°º˚:'′’"″”])/g, '');
  const [, before, angle, after] = /^([NSEW]?) ?(.*?) ?([NSEW]?)$/.exec(tidy) ?? [];
  const match = SEXAGESIMAL.exec(angle?.replace(',', '.'));
  const side = before + after;
  if (!match || side.length > 1 || !sides.includes(side) || (side !== '' && match[1])) return undefined;
  const [degrees, minutes, seconds] = match.slice(2).map((part) => Number(part ?? 0));
  // Only the last part has a fraction. "45.123 456" is a number with its digits in groups.
  const hasEarlyFraction = (match[3] && match[2].includes('.')) || (match[4] && match[3].includes('.'));
  if (minutes >= 60 || seconds > 60 || hasEarlyFraction || /\d \d{3}/.test(angle)) return undefined;
  return (match[1] || side === sides[1] ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}

function cellsOf(table: Table, column: number): string[] {
  return table.rows.map(({ cells }) => cells[column]);
}

/** No angle has thousands, so either mark is a decimal one. */
function readAngles(table: Table, column: number, sides: Sides, faults: CellFaults): Float64Array {
  return Float64Array.from(table.rows, ({ number, cells }) => {
    const cell = cells[column];
    const angle = parseNumber(cell.replace(',', '.'), '.') ?? parseAngle(cell, sides);
    if (angle === undefined && !isMissing(cell))
      faults.add(table.columns[column], `has no ${sides === 'EW' ? 'longitude' : 'latitude'}`, number, cell);
    return angle ?? Number.NaN;
  });
}

/** NaN where a cell is blank. */
function readCoordinates(
  table: Table,
  { x, y }: CoordinateColumns,
  areAngles: boolean,
  options: VectorOptions,
): Float64Array[] {
  const remedy = 'Mend the cells, or clear them.';
  if (!areAngles) return numericColumns(table, [x, y], options, remedy);
  const faults = new CellFaults();
  const angles = [readAngles(table, x, 'EW', faults), readAngles(table, y, 'NS', faults)];
  faults.refuse(table.path, remedy, 'not-a-number');
  applyHemisphere(table, { column: x, sides: 'EW', partner: y }, angles[0], options.onNotice);
  applyHemisphere(table, { column: y, sides: 'NS', partner: x }, angles[1], options.onNotice);
  return angles;
}

/** Each column's values: numbers if it holds nothing else, and otherwise text. */
function readValues(table: Table, options: VectorOptions, angleColumn?: number): FieldValue[][] {
  const texts = table.columns.map((_, column) => cellsOf(table, column).map((cell) => labelInCell(cell) ?? null));
  const numeric = range(texts.length).filter((column) =>
    texts[column].every((text) => text === null || isNumeric(text)),
  );
  // The mark in an angle such as 45,153 speaks for the other columns.
  const angles = angleColumn !== undefined && table.delimiter ? cellsOf(table, angleColumn) : [];
  const mark = angles.join('').match(/[.,]/)?.[0];
  const decimal = options.decimal ?? (mark as DecimalMark | undefined);
  const { numbers, faults } = readColumns(table, { numbers: numeric }, { ...options, decimal });
  return texts.map((own, column) => {
    const hasFaults = faults.list.some((fault) => fault.column === table.columns[column]);
    if (hasFaults || !numeric.includes(column)) return own;
    return Array.from(numbers[numeric.indexOf(column)], (value) => (Number.isNaN(value) ? null : value));
  });
}

/** Refuses numbers that cannot be what their columns are called. `projected` is the CRS, if one is named that is. */
function checkDegrees({ path, columns }: Table, pair: CoordinateColumns, features: Feature[], projected?: Crs): void {
  const placed = features.flatMap(({ geometry, row }) => geometry.points.map((point) => ({ point, row })));
  const isInRange = ([x, y]: Point): boolean => Math.abs(x) <= 360 && Math.abs(y) <= 90;
  const strays = placed.filter(({ point }) => !isInRange(point));
  const names = `${quoted(columns[pair.x])} and ${quoted(columns[pair.y])}`;
  if (projected && placed.length > 0 && strays.length <= MOST_SLIPS * placed.length) {
    throw new InputError(
      'bad-coordinates',
      `${path} has degrees in ${names}, but its CRS is given as ${describeCrs(projected)}, which is projected. ` +
        'Leave out --labels-crs: the points are moved to the CRS of the raster anyway.',
    );
  }
  if (projected || strays.length <= MOST_SLIPS * placed.length) return;
  const { point, row } = strays[0];
  const remedy = isInRange([point[1], point[0]])
    ? 'The columns seem to be swapped: swap their names'
    : 'If they are projected, name their CRS with --labels-crs';
  throw new InputError(
    'bad-coordinates',
    `${path}: ${names} are no longitude and latitude in ${counted(strays.length, 'row')}, such as row ${row} (${point.join(', ')}). ${remedy}.`,
  );
}

/** The column of shapes, unless the rows are placed by coordinates. Beside polygons, those are only their centres. */
function chooseGeometryColumn(table: Table, { coordinateColumns, onNotice }: VectorOptions): number | undefined {
  if (coordinateColumns) return undefined;
  const hasPair = namedPairs(table).length > 0;
  const found = geometryColumnsOf(table).filter((column) => !hasPair || holdsPolygons(table, column));
  const titles = found.map((column) => quoted(table.columns[column]));
  if (found.length > 1)
    throw new InputError('no-coordinates', `${table.path} has several columns of shapes: ${listed(titles)}. Keep one.`);
  if (found.length > 0 && hasPair) {
    const fact = `${table.path}: the shapes in ${titles[0]} are read`;
    onNotice?.(note('coordinate-columns', `${fact}. --coordinate-columns takes points instead.`));
  }
  return found[0];
}

function readShapeRows(table: Table, column: number, own: Crs | undefined, options: VectorOptions): Layer {
  const { path, columns, rows } = table;
  const { geometries, crs = own } = readGeometryColumn(table, column);
  const [west, south, east, north] = extentOfShapes(geometries);
  const mayBeDegrees = Math.max(-west, east) <= 360 && Math.max(-south, north) <= 90;
  const isCrsAssumed = !crs && options.labelsCrs === undefined && mayBeDegrees;
  if (isCrsAssumed) {
    const fact = `${path}: the shapes in ${quoted(columns[column])} are taken as longitude and latitude on WGS 84`;
    options.onNotice?.(note('crs-assumed', `${fact}. --labels-crs names another CRS.`));
  }
  const values = readValues(table, options).filter((_, index) => index !== column);
  return {
    path,
    crs: isCrsAssumed ? { epsg: 4326 } : crs,
    fields: columns.filter((_, index) => index !== column),
    coordinateFields: [columns[column]],
    features: rows.map(({ number }, index) => ({
      geometry: geometries[index],
      values: values.map((each) => each[index]),
      row: number,
    })),
  };
}

export async function readPointTable(path: string, options: VectorOptions): Promise<Layer> {
  const { labelsCrs, coordinateColumns } = options;
  const table = readTable(path, options, coordinateColumns ?? USUAL_COORDINATE_NAMES);
  // GDAL and QGIS write a .prj with a .csvt. Without that, a .prj of the same name is another file's.
  const prj = companionOf(path, 'csvt', DISK) && companionOf(path, 'prj', DISK);
  const own = prj === undefined ? undefined : crsFromText(decodeText(readWholeFile(prj)));
  const geometryColumn = chooseGeometryColumn(table, options);
  if (geometryColumn !== undefined) return readShapeRows(table, geometryColumn, own, options);

  const crs = labelsCrs === undefined ? own : await parseCrs(labelsCrs, '--labels-crs');
  const projected = crs && !(await isGeographic(crs)) ? crs : undefined;
  const { pair, others } = findCoordinates(table, coordinateColumns, projected !== undefined, options.onNotice);
  const areAngles = !projected && (pair.areDegrees || crs !== undefined);

  const [xs, ys] = readCoordinates(table, pair, areAngles, options);
  const columns = readValues(table, options, areAngles ? pair.y : undefined);
  const features = table.rows.map(({ number }, index): Feature => {
    const geometry = emptyGeometry();
    if (!Number.isNaN(xs[index] + ys[index])) geometry.points.push([xs[index], ys[index]]);
    return { geometry, values: columns.map((values) => values[index]), row: number };
  });
  if (pair.areDegrees || areAngles) checkDegrees(table, pair, features, projected);
  if (projected) checkZones(table, projected, ys, options.onNotice);
  const placing = [pair, ...others].flatMap(({ x, y }) => [
    x,
    y,
    findSideColumn(table, x, 'EW'),
    findSideColumn(table, y, 'NS'),
  ]);
  return {
    path,
    crs: own ?? (crs === undefined && pair.areDegrees ? { epsg: 4326 } : undefined),
    fields: table.columns,
    coordinateFields: placing.flatMap((column) => (column === undefined ? [] : table.columns[column])),
    features,
  };
}
