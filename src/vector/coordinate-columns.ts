// Finds the two columns of a table that place its rows.
import { InputError, type Notify, note } from '../base/errors.js';
import { listed, quoted } from '../base/wording.js';
import { describeColumns, findColumn } from '../table/columns.js';
import type { Table } from '../table/read-table.js';
import { LATITUDE, LONGITUDE, restOf, wordsOf } from './column-titles.js';
import { isSideColumn } from './hemispheres.js';

export interface CoordinateColumns {
  x: number;
  y: number;
  /** They are named as longitude and latitude. */
  areDegrees: boolean;
}

const AXES = [
  { x: LONGITUDE, y: LATITUDE, areDegrees: true },
  {
    x: /^(x|xcoord|xcoor|coordx|utmx|easting|east)$/,
    y: /^(y|ycoord|ycoor|coordy|utmy|northing|north)$/,
    areDegrees: false,
  },
];

/** By these the header is found below a table's title. */
export const USUAL_COORDINATE_NAMES = ['longitude', 'latitude', 'lon', 'lat', 'x', 'y', 'easting', 'northing'];

/** The columns that have a word for the axis, each with the rest of its name. */
function columnsFor(axis: RegExp, table: Table): { column: number; rest: string }[] {
  return table.columns.flatMap((name, column) => {
    if (!wordsOf(name).some((word) => axis.test(word))) return [];
    if (isSideColumn(table, column, 'EW') || isSideColumn(table, column, 'NS')) return [];
    return { column, rest: restOf(name, axis) };
  });
}

/** Pairs whose names are alike but for the axis. */
export function namedPairs(table: Table): CoordinateColumns[] {
  return AXES.flatMap(({ x, y, areDegrees }) =>
    columnsFor(x, table).flatMap((first) =>
      columnsFor(y, table)
        .filter(({ column, rest }) => column !== first.column && rest === first.rest)
        .map((second) => ({ x: first.column, y: second.column, areDegrees })),
    ),
  );
}

function givenPair(table: Table, names: readonly string[]): CoordinateColumns {
  const [x, y] = names.map((name) => findColumn(table, name, '--coordinate-columns'));
  if (names.length !== 2 || x === y)
    throw new InputError('bad-option', '--coordinate-columns needs two columns: x or longitude, then y or latitude.');
  const pairs = namedPairs(table);
  if (pairs.some((pair) => pair.areDegrees && pair.x === y && pair.y === x))
    throw new InputError('bad-option', `--coordinate-columns takes the longitude first. Give ${names[1]},${names[0]}.`);
  return pairs.find((pair) => pair.x === x && pair.y === y) ?? { x, y, areDegrees: false };
}

/** Of several pairs, longitude and latitude are taken, unless the table `isProjected`. */
export function findCoordinates(
  table: Table,
  given: readonly string[] | undefined,
  isProjected: boolean,
  notify?: Notify,
): { pair: CoordinateColumns; others: CoordinateColumns[] } {
  const pairs = namedPairs(table);
  if (given) return { pair: givenPair(table, given), others: pairs };
  const describe = ({ x, y }: CoordinateColumns): string =>
    `${quoted(table.columns[x])} and ${quoted(table.columns[y])}`;
  const fitting = pairs.filter(({ areDegrees }) => areDegrees !== isProjected);
  const [pair, rival] = fitting.length > 0 ? fitting : pairs;
  if (!pair) {
    throw new InputError(
      'no-coordinates',
      `${table.path} has no columns named longitude and latitude, or x and y, and none of WKT. It has: ${describeColumns(table)}. ` +
        'Name them with --coordinate-columns; a table of band values goes with "train --table".',
    );
  }
  if (rival) {
    throw new InputError(
      'no-coordinates',
      `${table.path} has several pairs of coordinates: ${listed(pairs.map(describe))}. Pick one with --coordinate-columns.`,
    );
  }
  if (pairs.length > 1)
    notify?.(
      note(
        'coordinate-columns',
        `${table.path}: points are placed by ${describe(pair)}. --coordinate-columns picks others.`,
      ),
    );
  return { pair, others: pairs };
}
