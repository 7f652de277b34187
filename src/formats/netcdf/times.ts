// Dates for the values of a time coordinate, such as "hours since 1900-01-01", in CF's calendars.
const DAY = 86400;
const SECONDS: Record<string, number> = {
  d: DAY,
  day: DAY,
  h: 3600,
  hr: 3600,
  hour: 3600,
  min: 60,
  minute: 60,
  s: 1,
  sec: 1,
  second: 1,
  millisecond: 1e-3,
  microsecond: 1e-6,
  nanosecond: 1e-9,
};
const UNITS =
  /^([a-z]+?)s? since (\d{1,4})-(\d\d?)-(\d\d?)(?:[T ]+(\d\d?)(?::(\d\d?))?(?::([\d.]+))?)? *(?:Z|UTC|GMT|([+-]?)(\d\d?):?(\d\d)?)?$/i;
const COMMON_YEAR = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const LEAP_YEAR = COMMON_YEAR.with(1, 29);
const FIXED_YEARS = new Map([
  ['noleap', COMMON_YEAR],
  ['365_day', COMMON_YEAR],
  ['all_leap', LEAP_YEAR],
  ['366_day', LEAP_YEAR],
  ['360_day', COMMON_YEAR.map(() => 30)],
]);

type Day = [year: number, month: number, day: number];

function inFixedYears(months: readonly number[], [year, month, day]: Day, dayCount: number): Day {
  const daysBefore = (count: number): number => months.slice(0, count).reduce((total, days) => total + days, 0);
  const total = daysBefore(month - 1) + day - 1 + dayCount;
  const yearCount = Math.floor(total / daysBefore(12));
  const inYear = total - yearCount * daysBefore(12);
  const index = months.findIndex((_, each) => inYear < daysBefore(each + 1));
  return [year + yearCount, index + 1, inYear - daysBefore(index) + 1];
}

/** The standard calendar is the Julian one before October 1582, where some reanalyses start to count. */
function inGregorianYears(isProleptic: boolean, [year, month, day]: Day, dayCount: number): Day {
  const fromMarch = month > 2 ? year : year - 1;
  const isJulian = !isProleptic && year * 100 + month < 158210;
  const lag = isJulian ? Math.floor(fromMarch / 100) - Math.floor(fromMarch / 400) - 2 : 0;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day + lag + dayCount);
  return [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
}

/** In ISO 8601, as short as all of them allow. Undefined if the values are not times that can be followed. */
export function datesOf(values: readonly number[], units: string, calendar: string): string[] | undefined {
  const [, unit = '', year, month, day, hour = 0, minute = 0, second = 0, sign, zoneHour = 0, zoneMinute = 0] =
    UNITS.exec(units) ?? [];
  const unitSeconds = SECONDS[unit.toLowerCase()];
  const months = FIXED_YEARS.get(calendar);
  if (!unitSeconds || !(months || /^(|standard|(proleptic_)?gregorian)$/.test(calendar))) return undefined;
  const origin: Day = [Number(year), Number(month), Number(day)];
  const zone = (sign === '-' ? -1 : 1) * (3600 * Number(zoneHour) + 60 * Number(zoneMinute));
  const start = 3600 * Number(hour) + 60 * Number(minute) + Number(second) - zone;
  const seconds = values.map((value) => Math.round(start + value * unitSeconds));
  if (!seconds.every((each) => Math.abs(each) < 1e12)) return undefined;
  const clockLength = seconds.every((each) => each % DAY === 0) ? 0 : seconds.every((each) => each % 60 === 0) ? 6 : 9;
  return seconds.map((each) => {
    const dayCount = Math.floor(each / DAY);
    const date = months
      ? inFixedYears(months, origin, dayCount)
      : inGregorianYears(calendar.startsWith('proleptic'), origin, dayCount);
    const clock = new Date(1000 * (each - dayCount * DAY)).toISOString().slice(10, 10 + clockLength);
    return date.map((part, index) => String(part).padStart(index === 0 ? 4 : 2, '0')).join('-') + clock;
  });
}
