// Hemispheres that are given apart from their angles: in a column's title, or in a column of their own.
import { InputError, type Notify, note, warning } from '../base/errors.js';
import { counted, quoted } from '../base/wording.js';
import { CellFaults } from '../table/faults.js';
import { isMissing } from '../table/numbers.js';
import type { Table } from '../table/read-table.js';
import { LATITUDE, LONGITUDE, restOf, type Sides, sideNamed, wordsOf } from './column-titles.js';

export interface AngleColumn {
  column: number;
  sides: Sides;
  /** The column of the other axis. */
  partner: number;
}

const AXIS = { EW: LONGITUDE, NS: LATITUDE };
const NEGATIVE_SIDE = { EW: 'west', NS: 'south' };
const HEMISPHERE = /^(ns|sn|ew|we|hem|hemi|hemisph[eè]re|hemisf[eé]rio)$/;
/** These mean a hemisphere only beside the axis's name, as in "GPSLatitudeRef". */
const VAGUE = /^(dir|direction|ref|side|h|or|indicator)$/;
/** The LUCAS surveys write GPS_EW in codes, of which 8 is "not relevant". */
const LUCAS_CODES: Record<string, string> = { 1: 'E', 2: 'W', 8: '' };

function isSideOf(sides: Sides, word: string): boolean {
  return sides.includes(sideNamed(word) ?? '?');
}

function isInLucasCodes({ columns, rows }: Table, column: number): boolean {
  return /^(gps|car|th)_ew$/i.test(columns[column]) && rows.some(({ cells }) => /^[128]$/.test(cells[column]));
}

/** It has such a title, and holds sides rather than angles. */
export function isSideColumn(table: Table, column: number, sides: Sides): boolean {
  const words = wordsOf(table.columns[column]);
  const isTitled =
    words.some((word) => HEMISPHERE.test(word) || AXIS[sides].test(word)) ||
    words.filter((word) => isSideOf(sides, word)).length === 2;
  if (!isTitled) return false;
  if (sides === 'EW' && isInLucasCodes(table, column)) return true;
  const isSide = (cell: string): boolean => isSideOf(sides, cell) || (sides === 'EW' && cell === 'O');
  const telling = table.rows.find(({ cells }) => isSide(cells[column]) || /\d[.,°]\d/.test(cells[column]));
  return telling !== undefined && isSide(telling.cells[column]);
}

/** GPS_EW goes with GPS_LONG, and not with TH_LONG. Of several with one title, that after the angles is meant. */
export function findSideColumn(table: Table, column: number, sides: Sides): number | undefined {
  const stemOf = (index: number): string =>
    wordsOf(restOf(table.columns[index], AXIS[sides]))
      .filter((word) => !HEMISPHERE.test(word) && !VAGUE.test(word))
      .join(' ');
  const found = [...table.columns.keys()].filter((other) => other !== column && isSideColumn(table, other, sides));
  return (
    found.find((other) => stemOf(other) !== '' && stemOf(column).startsWith(stemOf(other))) ??
    found.find((other) => other === column + 1 && stemOf(other) === '') ??
    found.find((other) => stemOf(other) === '')
  );
}

function hasNegativeTitle({ path, columns }: Table, { column, sides, partner }: AngleColumn): boolean {
  const title = columns[column];
  const words = wordsOf(title);
  // "lat_s" and "lon_s" are where something starts.
  const own = words.filter((word) => !wordsOf(columns[partner]).includes(word));
  if (sides === 'EW' && own.includes('o')) {
    throw new InputError(
      'bad-coordinates',
      `${path}: the O in ${quoted(title)} is east in some languages and west in others. Write E or W.`,
    );
  }
  const named = own.map(sideNamed);
  const explainsSign = /neg|minus|[(\s,][-−] ?[=SW]\b|[SW] ?=? ?[-−]\)/i.test(title) && !/pos/i.test(title);
  // "south_lat" beside "north_lat" is the edge of a box.
  const isEdge = columns.some(
    (other) =>
      wordsOf(other).some((word) => sideNamed(word) === sides[0]) &&
      wordsOf(other).some((word) => AXIS[sides].test(word)) &&
      restOf(other, AXIS[sides]) === restOf(title, AXIS[sides]),
  );
  return named.includes(sides[1]) && !named.includes(sides[0]) && !explainsSign && !isEdge;
}

function hasOwnSide(cell: string): boolean {
  return /^[NSEW]|[NSEW]$/i.test(cell);
}

function applyTitle(table: Table, { column, sides }: AngleColumn, angles: Float64Array, notify?: Notify): void {
  const bare = [...angles.keys()].filter((index) => !hasOwnSide(table.rows[index].cells[column]));
  const positive = bare.filter((index) => angles[index] > 0);
  const negative = bare.filter((index) => angles[index] < 0);
  const side = NEGATIVE_SIDE[sides];
  const subject = `${table.path}: ${quoted(table.columns[column])} is titled as ${side}`;
  if (positive.length > 0 && negative.length > 0) {
    const [first, second] = [positive[0], negative[0]].map((index) => table.rows[index].number);
    throw new InputError(
      'bad-coordinates',
      `${subject}, but is positive in row ${first} and negative in row ${second}. ` +
        `Write ${side} as negative throughout, and take it out of the title.`,
    );
  }
  for (const index of positive) angles[index] *= -1;
  if (positive.length > 0)
    notify?.(note('hemisphere', `${subject}, so it is made negative in ${counted(positive.length, 'row')}.`));
  if (negative.length > 0)
    notify?.(note('hemisphere', `${subject} and is negative already, so it is read as ${side}.`));
}

function applyColumn(
  table: Table,
  { column, sides }: AngleColumn,
  sideColumn: number,
  angles: Float64Array,
  notify?: Notify,
): void {
  const [title, sideTitle] = [table.columns[column], table.columns[sideColumn]];
  const codes = isInLucasCodes(table, sideColumn) ? LUCAS_CODES : {};
  const rowSides = table.rows.map(({ cells }) => {
    const cell = cells[sideColumn];
    if (Object.hasOwn(codes, cell)) return codes[cell];
    return isMissing(cell) ? '' : sideNamed(cell);
  });
  const hasNegativeSide = rowSides.includes(sides[1]);
  const faults = new CellFaults();
  let changedCount = 0;
  for (const [index, { number, cells }] of table.rows.entries()) {
    const [side, angle] = [rowSides[index], angles[index]];
    if (!angle) continue;
    const isSettled = angle < 0 || hasOwnSide(cells[column]);
    if (side === undefined || !sides.includes(side)) {
      faults.add(sideTitle, `is neither ${sides[0]} nor ${sides[1]}`, number, cells[sideColumn]);
    } else if (side === '') {
      // Without its side, the coordinate is as good as blank.
      if (!isSettled && hasNegativeSide) angles[index] = Number.NaN;
    } else if (angle < 0 !== (side === sides[1])) {
      if (isSettled) faults.add(sideTitle, `contradicts ${quoted(title)}`, number, cells[sideColumn]);
      angles[index] = -angle;
      changedCount++;
    }
  }
  faults.refuse(table.path, 'Mend the cells.', 'bad-coordinates');
  if (changedCount === 0) return;
  const fact = `${quoted(title)} is made negative in ${counted(changedCount, 'row')}`;
  const sign = codes === LUCAS_CODES ? 'is 2, the code of LUCAS for' : 'says';
  notify?.(note('hemisphere', `${table.path}: ${fact}, where ${quoted(sideTitle)} ${sign} ${NEGATIVE_SIDE[sides]}.`));
}

/** The next column may hold hemispheres under any title, but as well a slope's aspect. */
function warnOfNeighbour(table: Table, { column, sides }: AngleColumn, angles: Float64Array, notify?: Notify): void {
  const next = table.rows.map(({ cells }) => cells[column + 1] ?? '');
  if (!next.every((cell) => cell === '' || isSideOf(sides, cell))) return;
  if (!next.some((cell, index) => sideNamed(cell) === sides[1] && angles[index] > 0)) return;
  const [title, nextTitle] = table.columns.slice(column).map(quoted);
  const remedy = `If it holds the hemisphere of ${title}, name it ${sides[0]}/${sides[1]}`;
  notify?.(warning('hemisphere-unused', `${table.path}: column ${nextTitle} is not used to place points. ${remedy}.`));
}

/** Makes the `angles` of a column negative where the table says south or west. */
export function applyHemisphere(table: Table, source: AngleColumn, angles: Float64Array, notify?: Notify): void {
  const sideColumn = findSideColumn(table, source.column, source.sides);
  if (sideColumn !== undefined) applyColumn(table, source, sideColumn, angles, notify);
  else if (hasNegativeTitle(table, source)) applyTitle(table, source, angles, notify);
  else warnOfNeighbour(table, source, angles, notify);
}
