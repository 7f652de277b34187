// Numbers as people type them and spreadsheets save them.

const MISSING = /^(|-|na|n\/a|#n\/a|nan|null|none)$/i;
const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export type DecimalMark = '.' | ',';

export function isMissing(cell: string): boolean {
  return cell.length <= 4 && MISSING.test(cell);
}

const GROUPED: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?$/,
};

const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** The number of a cell that holds a few digits and nothing else, and so is the same with either mark. */
export function parseDigits(cell: string): number | undefined {
  if (cell.length === 0 || cell.length > 15) return undefined;
  let value = 0;
  for (let i = 0; i < cell.length; i++) {
    const digit = cell.charCodeAt(i) - 48;
    if (digit < 0 || digit > 9) return undefined;
    value = 10 * value + digit;
  }
  return value;
}

/** Most cells are a few digits round a mark. Both sides of the division are then exact, so it rounds as Number does. */
function parseShortNumber(cell: string, markCode: number): number | undefined {
  if (cell.length > 15) return undefined;
  const start = cell.charCodeAt(0) === 45 ? 1 : 0;
  let digits = 0;
  let markAt = -1;
  for (let i = start; i < cell.length; i++) {
    const code = cell.charCodeAt(i);
    if (code >= 48 && code <= 57) digits = 10 * digits + code - 48;
    else if (code === markCode && markAt < 0) markAt = i;
    else return undefined;
  }
  if (cell.length === start + (markAt < 0 ? 0 : 1)) return undefined;
  const value = markAt < 0 ? digits : digits / POWERS_OF_TEN[cell.length - 1 - markAt];
  return start === 1 ? -value : value;
}

/** The cell's number, or undefined if it holds none. Digits may be grouped in threes. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
  const short = parseShortNumber(cell, mark.charCodeAt(0));
  if (short !== undefined) return short;
  if (mark === '.' && PLAIN_NUMBER.test(cell)) return Number(cell);
  let text = cell.replace('−', '-');
  if (GROUPED[mark].test(text)) text = text.replace(mark === '.' ? /[,'’\s]/g : /[.'’\s]/g, '');
  else if (mark === ',' && text.includes('.')) return undefined;
  if (mark === ',') text = text.replace(',', '.');
  return PLAIN_NUMBER.test(text) ? Number(text) : undefined;
}

export function isNumeric(cell: string): boolean {
  return parseNumber(cell, '.') !== undefined || parseNumber(cell, ',') !== undefined;
}

/** The mark that the cell needs to be a number, "either" for one like 1,234, or undefined if it does not matter. */
export function markNeededBy(cell: string): DecimalMark | 'either' | undefined {
  if (!cell.includes('.') && !cell.includes(',')) return undefined;
  const [withPoint, withComma] = [parseNumber(cell, '.'), parseNumber(cell, ',')];
  if (withPoint !== undefined) return withComma === undefined ? '.' : 'either';
  return withComma === undefined ? undefined : ',';
}
