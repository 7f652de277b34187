// Numbers and dates as litteR spells them.
import { clamp } from '../../math/integers.js';
import { DAY, dayOf, formatDate } from '../../table/time-cells.js';

export const MISSING = 'NA';
const MOST_DECIMALS = 99;

export const DATE_FORMATS = {
  'YYYY-mm-dd': /^(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)$/,
  'dd/mm/YYYY': /^(?<day>\d\d?)\/(?<month>\d\d?)\/(?<year>\d{4})$/,
};

/** As `toFixed`, but an exact half goes to the even digit, as in C and R. */
function fixed(value: number, decimals: number): string {
  // The only halves that binary numbers hold exactly are the odd multiples of 2^-(decimals + 1).
  const isHalf = Math.abs(value * 2 ** (decimals + 1)) % 2 === 1;
  const cut = isHalf ? value.toFixed(decimals + 1).replace(/\.?5$/, '') : '';
  return /[02468]$/.test(cut) ? cut : value.toFixed(decimals);
}

/** Four significant digits, with no exponent and no trailing zeros. A longer whole part stays whole. */
export function fourDigits(value: number): string {
  if (!Number.isFinite(value)) return MISSING;
  if (Number.isInteger(value)) return BigInt(value).toString();
  const exponent = Number(value.toExponential().split('e')[1]);
  const text = fixed(value, clamp(3 - exponent, 0, MOST_DECIMALS));
  return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
}

export function formatP(p: number): string {
  return Number.isNaN(p) ? MISSING : fixed(p, 4);
}

/** From days since 1970-01-01. */
export function formatDay(day: number): string {
  return formatDate(day * DAY);
}

/** Whether the text is a real date in just this spelling. */
export function isDateFormat(text: string, format: keyof typeof DATE_FORMATS): boolean {
  const { year, month, day } = DATE_FORMATS[format].exec(text)?.groups ?? {};
  return !Number.isNaN(dayOf(Number(year), Number(month), Number(day)));
}

export function isNaturalNumber(value: number): boolean {
  return Number.isInteger(value) && value >= 0;
}
