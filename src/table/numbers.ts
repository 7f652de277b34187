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

/** The cell's number, or undefined if it holds none. Digits may be grouped in threes. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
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
